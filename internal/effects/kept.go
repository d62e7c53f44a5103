package effects

import "go/types"

// The library may keep a reference that it is given, or return one to memory that
// it keeps, and write there in a later call. The packages flag and log do so as a
// matter of course and only in their own calls, so what they keep is told apart.
var keepers = map[flags]string{kept: "$library", keptByFlag: "$flag", keptByLog: "$log"}

const anyKeeper = kept | keptByFlag | keptByLog

// wake notes a call that may write all that a keeper has, if there is one.
func (b *builder) wake(keeper flags) {
	if keeper != 0 && !b.at.fatal {
		b.touch(b.component.globals.follow(keepers[keeper]), written)
	}
}

// keep hands a variable to the library, which may give it back in place of any other of its type.
func (b *builder) keep(c *cell, t types.Type) {
	unify(c, b.component.globals.follow("$kept "+t.String()))
}

// keepCallback binds a function that the library may also call later, so that all that it writes is as good as kept.
func (b *builder) keepCallback(back callback, keeper flags, c *call) {
	for _, p := range back.callee.fn.Params[min(len(back.callee.fn.Params), receivers(back.callee.fn)):] {
		given := new(cell)
		b.reachable(given, p.Type(), keeper)
		back.roots = append(back.roots, pair{back.callee.value(p), given})
	}
	b.callBack(c, back)
	c.bindings[len(c.bindings)-1].keeper = keeper
}

// markKeptInHead tells what a head's own run lets the library keep from what its callers do. A program
// that has decoded its state with the library, and whose head writes a file, must not be refused for that.
func (f *function) markKeptInHead() {
	for _, e := range f.effects {
		e.cell.set(when(e.cell.has(anyKeeper), keptInHead))
	}
}

// addKeptWrites adds the writes to kept memory. Which memory that is depends on the callers too.
func (f *function) addKeptWrites() {
	for _, keeper := range []flags{kept, keptByFlag, keptByLog} {
		state := f.component.globals.lookup(keepers[keeper])
		var cells []*cell
		var steps []*step
		seen, waking := map[*cell]bool{}, map[*step]bool{}
		for _, e := range f.effects {
			if e.cell.has(keeper) {
				e.cell.reach(seen, func(c *cell) { c.set(keeper | e.cell.find().flags&keptInHead); cells = append(cells, c) })
			}
			// A method of one of the library's own types, or a function that it made, may write to what that was given.
			runs := e.cell.has(keeper) && (e.flags&whole != 0 && e.flags&written != 0 || e.flags&called != 0)
			if (runs || e.cell.find() == state && e.flags&written != 0) && !e.fatal && !waking[e.step] {
				waking[e.step], steps = true, append(steps, e.step)
			}
		}
		for _, s := range steps {
			for _, c := range cells {
				c.set(written | computed)
				e := effect{step: s, cell: c, flags: written | computed}
				if !c.has(keptInHead) {
					e.side = passiveOnly
				}
				f.effects = append(f.effects, e)
			}
		}
	}
}
