//nolint:revive // Each name is documented where its note leads.
package ad

import (
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/adjoint"
	"github.com/adprof/adprof/runtime/internal/fixedpoint"
	"github.com/adprof/adprof/runtime/internal/loop"
	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/tape"
	"github.com/adprof/adprof/runtime/internal/watch"
)

// This file keeps the code that earlier releases generated, and any other use of their names, building.
// Its types are not aliases, which would offer all that the packages beneath have added since.

type (
	// Deprecated: Generated code now uses gen.Site.
	Site process.Site
	// Deprecated: Generated code now uses gen.Sources.
	Sources map[string]string
	// Deprecated: Generated code now uses gen.Convergence.
	Convergence fixedpoint.Convergence
	// Deprecated: Generated code now uses gen.Memory.
	Memory struct{ core mem.Memory }
	// Deprecated: Generated code now uses gen.Layout.
	Layout struct{ core mem.Layout }
	// Deprecated: Generated code now uses gen.Reversal.
	Reversal struct{ core tape.Reversal }
	// Deprecated: Generated code now uses gen.GradientRun.
	GradientRun struct{ core adjoint.GradientRun }
	// Deprecated: Generated code now uses gen.Repetition.
	Repetition struct{ core fixedpoint.Repetition }
	// Deprecated: Generated code now calls gen.Begin.
	RoundTrip struct{ core tape.RoundTrip }
	// Deprecated: Generated code no longer uses it.
	Carry struct{ core adjoint.Carry }
	// Deprecated: Generated code no longer uses it.
	Extents struct{ core adjoint.Extents }
	// Deprecated: Generated code no longer uses it.
	State struct{ core adjoint.State }
	// Deprecated: Generated code now uses gen.Region.
	Region struct {
		More, Advance, Forward func() bool
		Reads, Writes          func(*Memory)
		Direct, Partial        bool
		Iterated, Lasting      func(*Memory)
	}
)

// wrap returns the value whose only field is *core.
func wrap[T, Core any](core *Core) *T { return (*T)(unsafe.Pointer(core)) }

// unwrap returns a function of such a value as a function of its field.
func unwrap[Core, T any](f func(*T)) func(*Core) { return *(*func(*Core))(unsafe.Pointer(&f)) }

func (s *Site) core() *process.Site { return (*process.Site)(s) }

func (r Region) core() loop.Region {
	list := unwrap[mem.Memory, Memory]
	return loop.Region{
		More: r.More, Advance: r.Advance, Forward: r.Forward, Direct: r.Direct, Partial: r.Partial,
		Reads: list(r.Reads), Writes: list(r.Writes), Iterated: list(r.Iterated), Lasting: list(r.Lasting),
	}
}

// Deprecated: Generated code now calls gen.Checkpoint.
func (t *Tape) Checkpoint(site *Site, replay func(*Tape)) *Memory {
	return wrap[Memory](t.core.Checkpoint(site.core(), unwrap[tape.Tape](replay)))
}

// Deprecated: Generated code now calls gen.SavesAll.
func (t *Tape) Wary() bool { return t.core.SavesAll() }

// Deprecated: Generated code now calls gen.PushArg.
func PushArg[T any](t *Tape, v T) { tape.PushArg(&t.core.Tape, v) }

// Deprecated: Generated code now calls gen.PopArg.
func PopArg[T any](t *Tape) T { return tape.PopArg[T](&t.core.Tape) }

// Deprecated: Generated code now calls gen.Hold.
func Hold[T any](m *Memory, p *T) { mem.Hold(&m.core, p) }

// Deprecated: Generated code now calls gen.HoldSlice.
func HoldSlice[S ~[]T, T any](m *Memory, s S) { mem.HoldSlice(&m.core, s) }

// Deprecated: Generated code now calls gen.HoldMap.
func HoldMap[M ~map[K]V, K comparable, V any](m *Memory, entries M) { mem.HoldMap(&m.core, entries) }

// Deprecated: Generated code now calls gen.HoldDeep.
func HoldDeep(m *Memory, root any, fields ...string) { mem.HoldDeep(&m.core, root, fields...) }

// Deprecated: Generated code now calls gen.Inhibited.
func (t *Tape) Inhibited() { t.core.Inhibited() }

// Deprecated: Generated code now calls gen.Replay.
func (t *Tape) Replay(callee string) Reversal { return Reversal{t.core.Replay(callee)} }

// Deprecated: Generated code now calls gen.Restore.
func (t *Tape) Restore(undo bool) *Memory { return wrap[Memory](t.core.Restore(undo)) }

// Deprecated: Generated code now calls gen.SetAside.
func (t *Tape) SetAside() *Memory { return wrap[Memory](t.core.SetAside()) }

// Deprecated: Generated code now calls gen.PutBack.
func (t *Tape) PutBack() { t.core.PutBack() }

// Deprecated: Generated code now calls gen.SavePlaces.
func (t *Tape) Stash(list func(*Memory)) { t.core.SavePlaces(unwrap[mem.Memory](list)) }

// Deprecated: Generated code now calls gen.SavePlacesLater.
func (t *Tape) StashLater(list func(*Memory)) func() {
	return t.core.SavePlacesLater(unwrap[mem.Memory](list))
}

// Deprecated: Generated code now calls gen.RestorePlaces.
func (t *Tape) Unstash() { t.core.RestorePlaces() }

// Deprecated: Generated code now calls gen.PushSlice.
func PushSlice[S ~[]T, T any](t *Tape, s S) { tape.PushSlice(&t.core.Tape, s) }

// Deprecated: Generated code now calls gen.PopSlice.
func PopSlice[S ~[]T, T any](t *Tape, s S) { tape.PopSlice(&t.core.Tape, s) }

// Deprecated: Generated code now calls gen.Fragment.
func (t *Tape) Fragment(site *Site, r Region) { loop.Fragment(&t.core, site.core(), r.core()) }

// Deprecated: Generated code now calls gen.Binomial.
func (t *Tape) Binomial(site *Site, bound, steps, snapshots int, r Region) {
	loop.Binomial(&t.core, site.core(), bound, steps, snapshots, r.core())
}

// Deprecated: Generated code now calls gen.Reach.
func (t *Tape) Reach() { t.core.Reach() }

// Deprecated: Generated code now calls gen.Repeat.
func (t *Tape) Repeat(site *Site, c Convergence, list func(*Memory)) *Repetition {
	return wrap[Repetition](fixedpoint.Repeat(&t.core, site.core(), fixedpoint.Convergence(c), unwrap[mem.Memory](list)))
}

// Deprecated: Generated code now calls gen.Profile.
func Profile(sources Sources) { process.Profile(process.Sources(sources)) }

// Deprecated: Generated code now calls gen.Build.
func Build(pkg, source string, inhibited ...string) { process.Build(pkg, source, inhibited...) }

// Deprecated: Generated code now calls gen.ExitHook.
func ExitHook(signals bool) { process.ExitHook(signals) }

// Deprecated: Generated code now calls gen.Exiting.
func Exiting[T any](v T) T { return process.Exiting(v) }

// Deprecated: Generated code now calls gen.SNPWrite.
func (t *Tape) SNPWrite(site *Site) { t.core.SNPWrite(site.core()) }

// Deprecated: Generated code now calls gen.BeginAdvance.
func (t *Tape) BeginAdvance(site *Site) { t.core.BeginAdvance(site.core()) }

// Deprecated: Generated code now calls gen.EndAdvance.
func (t *Tape) EndAdvance(site *Site) { t.core.EndAdvance(site.core()) }

// Deprecated: Generated code now calls gen.SNPRead.
func (t *Tape) SNPRead(site *Site) { t.core.SNPRead(site.core()) }

// Deprecated: Generated code now calls gen.BeginReverse.
func (t *Tape) BeginReverse(site *Site) { t.core.BeginReverse(site.core()) }

// Deprecated: Generated code now calls gen.TurnAt.
func (t *Tape) TurnAt(site *Site) { t.core.TurnAt(site.core()) }

// Deprecated: Generated code now calls gen.EndReverse.
func (t *Tape) EndReverse(site *Site) { t.core.EndReverse(site.core()) }

// Deprecated: Generated code now calls gen.Shadow.
func Shadow[S ~[]T, T any](t *Tape, s S) S {
	return unsafe.Slice((*T)(t.core.ShadowOfSlice(*(*adjoint.Header)(unsafe.Pointer(&s)), unsafe.Sizeof(s[0]))), len(s))
}

// Deprecated: Generated code now calls gen.ShadowOf.
func ShadowOf[T any](t *Tape, p *T) *T {
	return (*T)(t.core.ShadowOfVariable(unsafe.Pointer(p), unsafe.Sizeof(*p)))
}

// Deprecated: Generated code now calls gen.Safe.
func Safe[T any](p *T) *T { return adjoint.Safe(p) }

// Deprecated: Generated code now calls gen.At.
func At[S ~[]T, T any](s S, i int) T { return adjoint.At(s, i) }

// Deprecated: Generated code now calls gen.Add.
func Add[T any](p *T, v T) { adjoint.Add(p, v) }

// Deprecated: Generated code now calls gen.Field.
func Field[F, S any](s *S, i int) *F { return adjoint.Field[F](s, i) }

// Deprecated: Generated code now calls gen.LinkShadows.
func Mirror[T any](t *Tape, v T) T { return adjoint.LinkShadows(&t.core, v) }

// Deprecated: Generated code now calls gen.UnlinkShadows.
func (t *Tape) Unmirror() { t.core.UnlinkShadows() }

// Deprecated: Generated code now calls gen.Keep.
func Keep[S ~[]T, T any](t *Tape, s S) { adjoint.Keep(&t.core, s) }

// Deprecated: Generated code now calls gen.KeepVar.
func KeepVar[T any](t *Tape, p *T) { adjoint.KeepVar(&t.core, p) }

// Deprecated: Generated code now calls gen.Release.
func (t *Tape) Release() { t.core.Release() }

// Deprecated: Generated code now calls gen.Track.
func Track[T any](t *Tape, root T, fields ...string) { adjoint.Track(&t.core, root, fields...) }

// Deprecated: Generated code now calls gen.WorkArray.
func WorkArray[S ~[]T, T any](t *Tape, length, capacity int) S {
	return adjoint.WorkArray[S](&t.core, length, capacity)
}

// Deprecated: Generated code now calls gen.WorkVar.
func WorkVar[T any](t *Tape, v T) *T { return adjoint.WorkVar(&t.core, v) }

// Deprecated: Generated code now calls gen.Free.
func (t *Tape) Free() { t.core.Free() }

// Deprecated: Generated code now calls gen.Spare.
func Spare[S ~[]T, T any](s S, n int) S { return adjoint.Spare(s, n) }

// Deprecated: Generated code now calls gen.Appended.
func Appended[S ~[]T, T any](t *Tape, old, now S) {
	if len(now) > cap(old) {
		adjoint.Keep(&t.core, now)
	}
}

// Deprecated: Generated code now calls gen.Unappend.
func Unappend[S ~[]T, T any](t *Tape, old, now S) { adjoint.Unappend(&t.core, old, now) }

// Deprecated: Generated code now calls gen.Copied.
func Copied[D ~[]T, S ~[]T, T any](dst D, src S) D { return adjoint.Copied(dst, src) }

// Deprecated: Generated code now calls gen.Uncopy.
func Uncopy[D ~[]T, S ~[]T, T any](t *Tape, dst D, src S) { adjoint.Uncopy(&t.core, dst, src) }

// Deprecated: Generated code now calls gen.Unclear.
func Unclear[S ~[]T, T any](t *Tape, s S) { clear(Shadow(t, s)) }

// Deprecated: Generated code now calls gen.Box.
func Box[T, I any](t *Tape, i *I) { adjoint.Box[T](&t.core, i) }

// Deprecated: Generated code now calls gen.Unbox.
func Unbox[T any](i any) *T { return adjoint.Unbox[T](i) }

// Deprecated: Generated code now calls gen.Gradient.
func (t *Tape) Gradient(name string) *GradientRun { return wrap[GradientRun](t.core.Gradient(name)) }

// Deprecated: Generated code now calls gen.Input.
func Input[T any](g *GradientRun, name string, x, xb T) { adjoint.Input(&g.core, name, x, xb) }

// Deprecated: Generated code now calls gen.Output.
func Output[T any](g *GradientRun, name string, x, xb T) { adjoint.Output(&g.core, name, x, xb) }

// Deprecated: Generated code now calls gen.Seed.
func Seed[T any](g *GradientRun, name string, x, seed T) { adjoint.Seed(&g.core, name, x, seed) }

// Deprecated: Generated code now calls gen.Function.
func Function[F any](f F, forward, backward any) { adjoint.Function(f, forward, backward) }

// Deprecated: Generated code now calls gen.Closure.
func Closure[F any](t *Tape, f F, forward, backward any) {
	adjoint.Closure(&t.core, f, forward, backward)
}

// Deprecated: Generated code now calls gen.Forget.
func Forget[F any](t *Tape, f F) { adjoint.Forget(&t.core, f) }

// Deprecated: Generated code now calls gen.Forward.
func Forward[S, F any](t *Tape, f F) S { return adjoint.Forward[S](&t.core, f) }

// Deprecated: Generated code now calls gen.Backward.
func Backward[S, F any](t *Tape, f F) S { return adjoint.Backward[S](&t.core, f) }

// Deprecated: Generated code now calls gen.Method.
func Method[T any](name string, forward, backward any) { adjoint.Method[T](name, forward, backward) }

// Deprecated: Generated code now calls gen.ForwardMethod.
func ForwardMethod[S any](receiver any, name string) S {
	return adjoint.ForwardMethod[S](receiver, name)
}

// Deprecated: Generated code now calls gen.BackwardMethod.
func BackwardMethod[S any](receiver any, name string) S {
	return adjoint.BackwardMethod[S](receiver, name)
}

// Deprecated: Generated code now calls gen.NoSweeps.
func NoSweeps(receiver any, name string) error { return adjoint.NoSweeps(receiver, name) }

// Deprecated: Generated code now calls gen.Begin.
func (t *Tape) Begin(where string) RoundTrip { return RoundTrip{t.core.Begin(where)} }

// Deprecated: Generated code now calls gen.Begin.
func (r *RoundTrip) End() { r.core.End() }

// Deprecated: Generated code now calls gen.Begin.
func (r *RoundTrip) Leave() { r.core.Leave() }

// Deprecated: Generated code now calls gen.Begin.
func (r *RoundTrip) Layout() *Layout { return wrap[Layout](r.core.Layout()) }

// Deprecated: Generated code now calls gen.Begin.
func (r *RoundTrip) Vouch(module string, layout *Layout) {
	r.core.Analysed(module, (*mem.Layout)(unsafe.Pointer(layout)))
}

// Deprecated: Generated code now calls gen.Iterate.
func (t *Tape) FixedPoint(site *Site, r Region) {
	fixedpoint.Iterate(&t.core, site.core(), fixedpoint.FixedLoop{Region: r.core()})
}

// Deprecated: Generated code now calls gen.Iterate.
func (t *Tape) State() *State { return wrap[State](t.core.State()) }

// Deprecated: Generated code now calls gen.Binomial or gen.Fragment alone.
func (t *Tape) Carry(loop bool, list func(*Extents)) *Carry {
	return wrap[Carry](t.core.Carry(loop, unwrap[adjoint.Extents](list)))
}

// Deprecated: Generated code now calls gen.FirstRun.
func (t *Tape) HandOut(list func(*Extents)) func(list func(*Extents)) {
	after := t.core.HandOut(unwrap[adjoint.Extents](list))
	return func(list func(*Extents)) { after(unwrap[adjoint.Extents](list)) }
}

// Deprecated: Generated code now calls gen.Rerun.
func (t *Tape) HandBack() func(list func(*Extents)) {
	after := t.core.HandBack()
	return func(list func(*Extents)) { after(unwrap[adjoint.Extents](list)) }
}

// Deprecated: Generated code now calls gen.WatchCall.
func (t *Tape) Verify(site *Site, replay bool, outputs func(*Memory)) func(results ...any) {
	done := t.core.WatchCall(site.core(), replay, watch.ListNothing, unwrap[mem.Memory](outputs))
	return func(results ...any) { done(watch.ListNothing, results...) }
}

// Deprecated: Generated code now uses gen.Reversal.
func (r Reversal) End() *Site { return (*Site)(r.core.End()) }

// Deprecated: Generated code now uses gen.Layout.
func (l *Layout) Read(class int) *Memory { return wrap[Memory](l.core.Read(class)) }

// Deprecated: Generated code now uses gen.Layout.
func (l *Layout) Written(class int) *Memory { return wrap[Memory](l.core.Written(class)) }

// Deprecated: Generated code now uses gen.GradientRun.
func (g *GradientRun) Disjoint() { g.core.Disjoint() }

// Deprecated: Generated code now uses gen.GradientRun.
func (g *GradientRun) Finish() { g.core.Finish() }

// Deprecated: Generated code now uses gen.GradientRun.
func (g *GradientRun) Close() { g.core.Close() }

// Deprecated: Generated code now uses gen.GradientRun.
func (g *GradientRun) Layout() *Layout { return wrap[Layout](g.core.Layout()) }

// Deprecated: Generated code now uses gen.GradientRun.
func (g *GradientRun) Early() *Memory { return wrap[Memory](g.core.Early()) }

// Deprecated: Generated code now uses gen.GradientRun.
func (g *GradientRun) Final() *Memory { return wrap[Memory](g.core.Final()) }

// Deprecated: Generated code now uses gen.Repetition.
func (r *Repetition) Again() bool { return r.core.Again() }

// Deprecated: Generated code no longer uses it.
func (c *Carry) Done() { c.core.Done() }

// Deprecated: Generated code no longer uses it.
func (c *Carry) Taping() func() { return c.core.Taping() }

// Deprecated: Generated code no longer uses it.
func (x *Extents) Add(root any, fields ...string) { x.core.Add(root, fields...) }

// Deprecated: Generated code no longer uses it.
func (s *State) Adjoint(m *Memory) { s.core.Adjoint(&m.core) }

// Deprecated: Generated code no longer uses it.
func (s *State) Enter(list func(*Extents)) { s.core.Enter(unwrap[adjoint.Extents](list)) }

// Deprecated: Generated code no longer uses it.
func (s *State) Leave(list func(*Extents)) { s.core.Leave(unwrap[adjoint.Extents](list)) }
