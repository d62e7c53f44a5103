package check

import (
	"cmp"
	"reflect"
	"slices"
	"sort"
	"strings"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/shadow"
)

// A relocation gives the extra runs a copy of the arguments' memory, since other
// goroutines may be reading the original while those runs perturb it.
type relocation struct {
	blocks     []block // sorted, and apart
	copies     []unsafe.Pointer
	references []*unsafe.Pointer
	stuck      bool // a copy would not behave as the original does
}

// relocate points the arguments at a copy of what they lead to, unless one of the
// roots would still lead to the original. It reports whether it has.
func relocate(arguments []block, roots []Root) bool {
	r := &relocation{}
	r.gather(arguments)
	if r.merge(); r.stuck || r.reachedOtherwise(roots) {
		return false
	}
	for _, b := range r.blocks {
		if shadow.Flat(b.t) { // It may be several that were merged, so it is copied as bytes, aligned as it was.
			words := make([]uint64, b.size()/8+2)
			to := unsafe.Add(unsafe.Pointer(&words[0]), b.start()%8)
			copy(unsafe.Slice((*byte)(to), b.size()), b.bytes())
			r.copies = append(r.copies, to)
			continue
		}
		to := reflect.MakeSlice(reflect.SliceOf(b.t), b.n, b.n)
		reflect.Copy(to, b.slice())
		r.copies = append(r.copies, to.UnsafePointer())
	}
	for _, reference := range r.references {
		*(*unsafe.Pointer)(r.moved(unsafe.Pointer(reference))) = r.moved(*reference)
	}
	return true
}

func (r *relocation) gather(arguments []block) {
	w := walker{
		fields: []string{"*", "[:cap]"},
		reached: func(reference *unsafe.Pointer, target block) {
			r.references, r.blocks = append(r.references, reference), append(r.blocks, target)
		},
		other: func(b block) bool {
			r.stuck = r.stuck || b.t.Kind() == reflect.UnsafePointer || strings.HasPrefix(b.t.PkgPath(), "sync")
			return false
		},
	}
	for _, b := range arguments {
		w.walk(b)
	}
}

// merge makes one of blocks that overlap.
func (r *relocation) merge() {
	slices.SortFunc(r.blocks, func(a, b block) int { return cmp.Or(cmp.Compare(a.start(), b.start()), cmp.Compare(b.end(), a.end())) })
	var merged []block
	for _, b := range r.blocks {
		if len(merged) == 0 || b.start() >= merged[len(merged)-1].end() {
			merged = append(merged, b)
			continue
		}
		switch last := &merged[len(merged)-1]; {
		case b.end() <= last.end():
		case shadow.Flat(last.t) && shadow.Flat(b.t):
			*last = block{last.p, int(b.end() - last.start()), reflect.TypeFor[byte]()}
		default:
			r.stuck = true
		}
	}
	r.blocks = merged
}

// overlapping returns the position of a block that overlaps b, or -1.
func (r *relocation) overlapping(b block) int {
	i := sort.Search(len(r.blocks), func(i int) bool { return r.blocks[i].end() > b.start() })
	if i < len(r.blocks) && r.blocks[i].start() < b.end() {
		return i
	}
	return -1
}

func (r *relocation) moved(p unsafe.Pointer) unsafe.Pointer {
	if i := r.overlapping(block{p, 1, reflect.TypeFor[byte]()}); i >= 0 {
		return unsafe.Add(r.copies[i], uintptr(p)-r.blocks[i].start())
	}
	return p
}

// reachedOtherwise reports whether the head may get at the arguments' memory through a package-level variable or a map.
func (r *relocation) reachedOtherwise(roots []Root) (reached bool) {
	for _, root := range roots {
		outside := walker{fields: root.Used, other: func(block) bool { return true }}
		outside.part = func(b block) { reached = reached || r.overlapping(b) >= 0 }
		inside := walker{fields: root.Used, other: func(b block) bool {
			if b.t.Kind() == reflect.Map {
				outside.walk(copyOf(b.value()))
			}
			return false
		}}
		if root.Global {
			outside.walk(variable(root.Value))
		} else {
			inside.walk(variable(root.Value))
		}
	}
	return reached
}
