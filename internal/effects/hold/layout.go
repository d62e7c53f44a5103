package hold

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/gosource"
)

// Layout returns a writer that fills the runtime's Layout of the given name,
// and a test of whether what it has written could show any overlap.
func Layout(name string, imports *gosource.Imports, local func(string) string) (w *Writer, matters func() bool) {
	c, written := &classes{joined: map[int]int{}}, false
	var used []int
	memory := func(p *effects.Place) string {
		used = append(used, p.Class)
		if p.Need&effects.Written != 0 || p.Need == 0 && p.Needs(effects.Written) {
			written = true
			return fmt.Sprintf("%s.Written(#%d)", name, p.Class)
		}
		return fmt.Sprintf("%s.Read(#%d)", name, p.Class)
	}
	w = &Writer{Imports: imports, Need: effects.Read | effects.Written, Memory: memory, Local: local, Coarse: true, classes: c}
	return w, func() bool {
		return written && slices.ContainsFunc(used, func(class int) bool { return c.find(class) != c.find(used[0]) })
	}
}

// HoldDeep puts all that it finds in one class, so the classes that it may meet must be one everywhere in the layout.
type classes struct{ joined map[int]int }

func (c *classes) find(class int) int {
	for c.joined[class] != 0 {
		class = c.joined[class]
	}
	return class
}

func (c *classes) join(list []int) {
	for _, class := range list {
		if a, b := c.find(list[0]), c.find(class); a != b {
			c.joined[max(a, b)] = min(a, b)
		}
	}
}

var classMark = regexp.MustCompile(`#\d+`)

// resolve gives the classes in some code their final numbers.
func (c *classes) resolve(code string) string {
	return classMark.ReplaceAllStringFunc(code, func(mark string) string {
		class, _ := strconv.Atoi(mark[1:]) // The pattern allows only digits.
		return strconv.Itoa(c.find(class))
	})
}
