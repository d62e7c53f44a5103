package effects

import (
	"fmt"
	"strings"
	"testing"
)

// web returns types that all point to one another, and levels of functions that each call all those of the next.
// Unfolded, the graph at the top has a cell for each of kinds^levels paths.
func web(kinds, levels int) string {
	var b strings.Builder
	for i := range kinds {
		fmt.Fprintf(&b, "type t%d struct {\nv float64\n", i)
		for j := range kinds {
			fmt.Fprintf(&b, "p%d *t%[1]d\n", j)
		}
		fmt.Fprintf(&b, "}\nfunc (a *t%d) level%d() { a.v++ }\n", i, levels)
		for level := range levels {
			fmt.Fprintf(&b, "func (a *t%d) level%d() {\n", i, level)
			for j := range kinds {
				fmt.Fprintf(&b, "a.p%d.level%d()\n", j, level+1)
			}
			b.WriteString("}\n")
		}
	}
	return b.String()
}

func TestGraphsDoNotGrowWithTheDepthOfCalls(t *testing.T) {
	t.Parallel()
	a, err := Analyze(newProgram(t, web(8, 12)).Program, Query{})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range a.prog.Components {
		if n := len(c.CallerCells()); n > 400 {
			t.Fatalf("%s has %d cells", c.Members[0].Fn, n)
		}
	}
}

func TestTooManyFieldsAreRefused(t *testing.T) {
	t.Parallel()
	var b strings.Builder
	b.WriteString("type row struct {\n")
	for i := range 150 {
		fmt.Fprintf(&b, "f%d float64\n", i)
	}
	b.WriteString("}\ntype table struct {\n")
	for i := range 150 {
		fmt.Fprintf(&b, "r%d row\n", i)
	}
	b.WriteString("}\nfunc reset(t *table) { *t = table{} }\n")
	if _, err := Analyze(newProgram(t, b.String()).Program, Query{}); err == nil || !strings.Contains(err.Error(), "p.go:305:6: cannot analyse p.reset") {
		t.Errorf("got %v", err)
	}
}
