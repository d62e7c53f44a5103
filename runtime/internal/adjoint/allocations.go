package adjoint

import (
	"cmp"
	"reflect"
	"slices"
	"sort"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/shadow"
)

// A replay allocates at other addresses than the first run did, while later code
// has gathered adjoints in the shadows of the first run's memory. Both runs allocate
// in the same order, so the order says which memory is whose counterpart.

// An allocation is memory with floats in it, that a forward sweep has made.
type allocation struct {
	ordinal
	shadow.Extent
}

// An ordinal is an allocation's place in the order. Passive code hands out several at once, which are then parts of one number.
type ordinal struct{ number, part int }

// unordered is the part of an allocation that was found in a map whose entries cannot be put in order.
const unordered = -1

// An allocationLog numbers allocations, and lists them while any run is watched.
type allocationLog struct {
	list     []allocation
	count    int
	watchers int
	// While inhibited calls that hand out memory are measured, shadowed has the entries that had shadows already.
	measurers int
	shadowed  map[ordinal]bool
}

func (l *allocationLog) add(e shadow.Extent) {
	if l.count++; l.watchers > 0 && e.Size > 0 {
		l.list = append(l.list, allocation{ordinal{l.count, 0}, e})
	}
}

func (l *allocationLog) noteShadowed(o ordinal) {
	if l.shadowed == nil {
		l.shadowed = map[ordinal]bool{}
	}
	l.shadowed[o] = true
}

// watch starts a list, and returns its position for take.
func (l *allocationLog) watch() int {
	l.watchers++
	return len(l.list)
}

// take ends the list that starts at a position, and appends it to another.
func (l *allocationLog) take(start int, to []allocation) []allocation {
	l.watchers--
	to = append(to, l.list[start:]...)
	clear(l.list[start:])
	l.list = l.list[:start]
	return to
}

// pass gives what a run hands out to the run around it, if that is watched.
func (l *allocationLog) pass(list []allocation) {
	if l.watchers > 0 {
		l.list = append(l.list, list...)
	}
}

// A LogMark is how far an allocationLog has got.
type LogMark struct{ length, count int }

// Mark returns the mark for Forget.
func (l *allocationLog) Mark() LogMark { return LogMark{len(l.list), l.count} }

// Forget takes back the allocations of a run that hands out none. Whether they
// are counted must not depend on whether the primal or the forward sweep made them.
func (l *allocationLog) Forget(since LogMark) {
	clear(l.list[since.length:])
	l.list, l.count = l.list[:since.length], since.count
}

// Watched reports whether any run in progress may hand out memory.
func (l *allocationLog) Watched() bool { return l.watchers > 0 }

// Looking for garbage takes a walk, which can wait until there is this much to gain.
const collectBytes = 1 << 18

func worthCollecting(list []allocation) bool {
	size := uintptr(0)
	for _, a := range list {
		size += a.Size + unsafe.Sizeof(a)
	}
	return size > collectBytes
}

// exits is the ways by which a run can hand out memory, apart from its results.
type exits struct {
	stores []mem.Place // the older variables in which it may store references
	fields []string    // those on the way from there to floats that it allocates
}

func exitsOf(stores func(*mem.Memory), fields []string) exits {
	x := exits{fields: append(fields[:len(fields):len(fields)], "[:cap]")}
	stores(mem.PlacesInto(&x.stores))
	return x
}

// reachable returns those of the allocations that the exits or the results lead to.
// To find too many would only cost memory, so it does not matter what else the walk meets.
func (x exits) reachable(list []allocation, results []any) []allocation {
	if len(list) == 0 {
		return nil
	}
	// Passive code may hand out again what is known already, or parts of one array.
	// Those that add nothing are dropped, and each group of others that overlap is kept or dropped as one.
	list = slices.SortedFunc(slices.Values(list), func(a, b allocation) int {
		return cmp.Or(cmp.Compare(uintptr(a.Base), uintptr(b.Base)), cmp.Compare(b.Size, a.Size), a.number-b.number, a.part-b.part)
	})
	type group struct {
		start, end uintptr
		members    []allocation
		found      bool
	}
	var groups []group
	for _, a := range list {
		switch last, start, end := len(groups)-1, uintptr(a.Base), uintptr(a.Base)+a.Size; {
		case last < 0 || start >= groups[last].end:
			groups = append(groups, group{start: start, end: end, members: []allocation{a}})
		case end > groups[last].end:
			groups[last].end, groups[last].members = end, append(groups[last].members, a)
		}
	}
	missing := len(groups)
	var found []allocation
	w := mem.Walker{Fields: x.fields, Table: func(reflect.Value) {}}
	w.Box = func(address uintptr) {
		i := sort.Search(len(groups), func(i int) bool { return groups[i].end > address })
		if i < len(groups) && groups[i].start <= address && !groups[i].found {
			groups[i].found, found = true, append(found, groups[i].members...)
			missing--
			w.Stopped = missing == 0
		}
	}
	w.Visit = func(p unsafe.Pointer, _ int, _ reflect.Type) { w.Box(uintptr(p)) }
	for _, r := range results {
		w.References(reflect.ValueOf(&r).Elem())
	}
	for _, p := range x.stores {
		w.Variables(p.P, p.N, p.Elem)
	}
	return found
}

// holders says, for some allocations, which run's memory has their adjoints at present.
type holders map[ordinal]shadow.Extent

// admit gives handed-out memory its shadows, and returns the number of bytes that had none.
func (t *Tape) admit(site *process.Site, list []allocation) (bytes int64) {
	for _, a := range list {
		if a.part == unordered {
			process.Fail(site, "cannot differentiate: this hands out memory that passive code has filed in a map whose keys have no order\n"+
				"    use keys without pointers in them, or make the map before the call or the loop")
		}
		bytes += int64(t.Shadows.Add(a.Extent))
	}
	return bytes
}

// succeed moves the adjoints of an allocation to its counterpart in a later run.
func (t *Tape) succeed(site *process.Site, from, to shadow.Extent) {
	if from.Size != to.Size {
		allocatesOtherwise(site)
	}
	if from.Base != to.Base {
		t.Shadows.Transfer(to, from)
	}
}

// inherit moves the adjoints of the allocations that a replay has just made again. Their numbers come after first.
func (t *Tape) inherit(site *process.Site, h holders, first int, made []allocation) {
	var old []shadow.Extent
	for _, a := range made {
		if from, ok := h[a.ordinal]; ok {
			t.succeed(site, from, a.Extent)
			if delete(h, a.ordinal); from.Base != a.Base {
				old = append(old, from)
			}
		}
	}
	for o := range h {
		if o.number > first {
			allocatesOtherwise(site)
		}
	}
	for _, e := range old {
		t.dropShadow(e)
	}
}

func allocatesOtherwise(site *process.Site) {
	process.Fail(site, "the replay allocates other memory than the first run did\n"+
		"    list in save(…) all that it reads and that changes later, or remove save(…)")
}
