package pointsto

import (
	"go/types"

	"github.com/adprof/adprof/internal/effects/library"
	"github.com/adprof/adprof/internal/effects/ssaform"
)

// The library may keep a reference that it is given, or return one to memory that it keeps, and write
// there in a later call. Each keeper has a package-level variable here, which such calls are taken to write.
var keepers = map[Flags]string{kept: "$library", keptByFlag: "$flag", keptByLog: "$log"}

// keptBy returns the flag of the memory that a keeper has.
func keptBy(keeper library.Keeper) Flags {
	return [...]Flags{library.Any: kept, library.Flag: keptByFlag, library.Log: keptByLog}[keeper]
}

// AnyKept is the flags of memory that any part of the library has kept.
const AnyKept = kept | keptByFlag | keptByLog

// writeKept notes a call that may write all that a keeper has, if there is one.
func (b *builder) writeKept(keeper Flags) {
	if keeper != 0 && !b.at.fatal {
		b.touch(b.Component.Globals.Follow(keepers[keeper]), Written)
	}
}

// keep hands a variable to the library, which may give it back in place of any other of its type.
func (b *builder) keep(c *Cell, t types.Type) {
	unify(c, b.Component.Globals.Follow("$kept "+t.String()))
}

// keepCallback binds a function that the library may also call later, so that all that it writes is as good as kept.
func (b *builder) keepCallback(back callback, keeper Flags, c *Call) {
	for _, p := range back.callee.Fn.Params[min(len(back.callee.Fn.Params), ssaform.Receivers(back.callee.Fn)):] {
		given := new(Cell)
		b.reachable(given, p.Type(), keeper)
		back.roots = append(back.roots, Pair{back.callee.Value(p), given})
	}
	b.callBack(c, back)
	c.Bindings[len(c.Bindings)-1].keeper = keeper
}

// MarkKeptInHead tells what a head's own run lets the library keep from what its callers do. A program
// that has decoded its state with the library, and whose head writes a file, must not be refused for that.
func (f *Function) MarkKeptInHead() {
	for _, e := range f.Effects {
		e.Cell.Set(When(e.Cell.Has(AnyKept), keptInHead))
	}
}

// addKeptWrites adds the writes to kept memory. Which memory that is depends on the callers too.
func (f *Function) addKeptWrites() {
	for _, keeper := range []Flags{kept, keptByFlag, keptByLog} {
		state := f.Component.Globals.Lookup(keepers[keeper])
		var cells []*Cell
		var instrs []*Instr
		seen, writing := map[*Cell]bool{}, map[*Instr]bool{}
		for _, e := range f.Effects {
			if e.Cell.Has(keeper) {
				e.Cell.Reach(seen, func(c *Cell) { c.Set(keeper | e.Cell.Find().Flags&keptInHead); cells = append(cells, c) })
			}
			// A method of one of the library's own types, or a function that it made, may write to what that was given.
			runs := e.Cell.Has(keeper) && (e.Flags&Deep != 0 && e.Flags&Written != 0 || e.Flags&Called != 0)
			if (runs || e.Cell.Find() == state && e.Flags&Written != 0) && !e.fatal && !writing[e.Instr] {
				writing[e.Instr], instrs = true, append(instrs, e.Instr)
			}
		}
		for _, s := range instrs {
			for _, c := range cells {
				c.Set(Written | computed)
				e := Effect{Instr: s, Cell: c, Flags: Written | computed}
				if !c.Has(keptInHead) {
					e.Side = PassiveOnly
				}
				f.Effects = append(f.Effects, e)
			}
		}
	}
}
