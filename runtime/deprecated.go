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

type (
	// Deprecated: Generated code now uses gen.Site.
	Site = process.Site
	// Deprecated: Generated code now uses gen.Sources.
	Sources = process.Sources
	// Deprecated: Generated code now uses gen.Memory.
	Memory = mem.Memory
	// Deprecated: Generated code now uses gen.Layout.
	Layout = mem.Layout
	// Deprecated: Generated code now uses gen.Reversal.
	Reversal = tape.Reversal
	// Deprecated: Generated code now uses gen.GradientRun.
	GradientRun = adjoint.GradientRun
	// Deprecated: Generated code now uses gen.Region.
	Region = loop.Region
	// Deprecated: Generated code now uses gen.Convergence.
	Convergence = fixedpoint.Convergence
	// Deprecated: Generated code now uses gen.Repetition.
	Repetition = fixedpoint.Repetition
	// Deprecated: Generated code no longer uses it.
	Carry = adjoint.Carry
	// Deprecated: Generated code no longer uses it.
	Extents = adjoint.Extents
	// Deprecated: Generated code no longer uses it.
	State = adjoint.State
)

// Deprecated: Generated code now calls gen.Checkpoint.
func (t *Tape) Checkpoint(site *Site, replay func(*Tape)) *Memory {
	return t.core.Checkpoint(site, *(*func(*tape.Tape))(unsafe.Pointer(&replay)))
}

// Deprecated: Generated code now calls gen.SavesAll.
func (t *Tape) Wary() bool { return t.core.SavesAll() }

// Deprecated: Generated code now calls gen.PushArg.
func PushArg[T any](t *Tape, v T) { tape.PushArg(&t.core.Tape, v) }

// Deprecated: Generated code now calls gen.PopArg.
func PopArg[T any](t *Tape) T { return tape.PopArg[T](&t.core.Tape) }

// Deprecated: Generated code now calls gen.Hold.
func Hold[T any](m *Memory, p *T) { mem.Hold(m, p) }

// Deprecated: Generated code now calls gen.HoldSlice.
func HoldSlice[S ~[]T, T any](m *Memory, s S) { mem.HoldSlice(m, s) }

// Deprecated: Generated code now calls gen.HoldMap.
func HoldMap[M ~map[K]V, K comparable, V any](m *Memory, entries M) { mem.HoldMap(m, entries) }

// Deprecated: Generated code now calls gen.HoldDeep.
func HoldDeep(m *Memory, root any, fields ...string) { mem.HoldDeep(m, root, fields...) }

// Deprecated: Generated code now calls gen.Inhibited.
func (t *Tape) Inhibited() { t.core.Inhibited() }

// Deprecated: Generated code now calls gen.Replay.
func (t *Tape) Replay(callee string) Reversal { return t.core.Replay(callee) }

// Deprecated: Generated code now calls gen.Restore.
func (t *Tape) Restore(undo bool) *Memory { return t.core.Restore(undo) }

// Deprecated: Generated code now calls gen.SetAside.
func (t *Tape) SetAside() *Memory { return t.core.SetAside() }

// Deprecated: Generated code now calls gen.PutBack.
func (t *Tape) PutBack() { t.core.PutBack() }

// Deprecated: Generated code now calls gen.SavePlaces.
func (t *Tape) Stash(list func(*Memory)) { t.core.SavePlaces(list) }

// Deprecated: Generated code now calls gen.SavePlacesLater.
func (t *Tape) StashLater(list func(*Memory)) func() { return t.core.SavePlacesLater(list) }

// Deprecated: Generated code now calls gen.RestorePlaces.
func (t *Tape) Unstash() { t.core.RestorePlaces() }

// Deprecated: Generated code now calls gen.PushSlice.
func PushSlice[S ~[]T, T any](t *Tape, s S) { tape.PushSlice(&t.core.Tape, s) }

// Deprecated: Generated code now calls gen.PopSlice.
func PopSlice[S ~[]T, T any](t *Tape, s S) { tape.PopSlice(&t.core.Tape, s) }

// Deprecated: Generated code now calls gen.Fragment.
func (t *Tape) Fragment(site *Site, r Region) { loop.Fragment(&t.core, site, r) }

// Deprecated: Generated code now calls gen.Binomial.
func (t *Tape) Binomial(site *Site, bound, steps, snapshots int, r Region) {
	loop.Binomial(&t.core, site, bound, steps, snapshots, r)
}

// Deprecated: Generated code now calls gen.Reach.
func (t *Tape) Reach() { t.core.Reach() }

// Deprecated: Generated code now calls gen.Repeat.
func (t *Tape) Repeat(site *Site, c Convergence, adjoint func(*Memory)) *Repetition {
	return fixedpoint.Repeat(&t.core, site, c, adjoint)
}

// Deprecated: Generated code now calls gen.Profile.
func Profile(sources Sources) { process.Profile(sources) }

// Deprecated: Generated code now calls gen.Build.
func Build(pkg, source string, inhibited ...string) { process.Build(pkg, source, inhibited...) }

// Deprecated: Generated code now calls gen.ExitHook.
func ExitHook(signals bool) { process.ExitHook(signals) }

// Deprecated: Generated code now calls gen.Exiting.
func Exiting[T any](v T) T { return process.Exiting(v) }

// Deprecated: Generated code now calls gen.SNPWrite.
func (t *Tape) SNPWrite(site *Site) { t.core.SNPWrite(site) }

// Deprecated: Generated code now calls gen.BeginAdvance.
func (t *Tape) BeginAdvance(site *Site) { t.core.BeginAdvance(site) }

// Deprecated: Generated code now calls gen.EndAdvance.
func (t *Tape) EndAdvance(site *Site) { t.core.EndAdvance(site) }

// Deprecated: Generated code now calls gen.SNPRead.
func (t *Tape) SNPRead(site *Site) { t.core.SNPRead(site) }

// Deprecated: Generated code now calls gen.BeginReverse.
func (t *Tape) BeginReverse(site *Site) { t.core.BeginReverse(site) }

// Deprecated: Generated code now calls gen.TurnAt.
func (t *Tape) TurnAt(site *Site) { t.core.TurnAt(site) }

// Deprecated: Generated code now calls gen.EndReverse.
func (t *Tape) EndReverse(site *Site) { t.core.EndReverse(site) }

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
func (t *Tape) Gradient(name string) *GradientRun { return t.core.Gradient(name) }

// Deprecated: Generated code now calls gen.Input.
func Input[T any](g *GradientRun, name string, x, xb T) { adjoint.Input(g, name, x, xb) }

// Deprecated: Generated code now calls gen.Output.
func Output[T any](g *GradientRun, name string, x, xb T) { adjoint.Output(g, name, x, xb) }

// Deprecated: Generated code now calls gen.Seed.
func Seed[T any](g *GradientRun, name string, x, seed T) { adjoint.Seed(g, name, x, seed) }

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
type RoundTrip struct{ core tape.RoundTrip }

// Deprecated: Generated code now calls gen.Begin.
func (t *Tape) Begin(where string) RoundTrip { return RoundTrip{t.core.Begin(where)} }

// Deprecated: Generated code now calls gen.Begin.
func (r *RoundTrip) End() { r.core.End() }

// Deprecated: Generated code now calls gen.Begin.
func (r *RoundTrip) Leave() { r.core.Leave() }

// Deprecated: Generated code now calls gen.Begin.
func (r *RoundTrip) Layout() *Layout { return r.core.Layout() }

// Deprecated: Generated code now calls gen.Begin.
func (r *RoundTrip) Vouch(module string, layout *Layout) { r.core.Analysed(module, layout) }

// Deprecated: Generated code now calls gen.Iterate.
func (t *Tape) FixedPoint(site *Site, r Region) {
	fixedpoint.Iterate(&t.core, site, fixedpoint.FixedLoop{Region: r})
}

// Deprecated: Generated code now calls gen.Iterate.
func (t *Tape) State() *State { return t.core.State() }

// Deprecated: Generated code now calls gen.Binomial or gen.Fragment alone.
func (t *Tape) Carry(loop bool, list func(*Extents)) *Carry { return t.core.Carry(loop, list) }

// Deprecated: Generated code now calls gen.FirstRun.
func (t *Tape) HandOut(list func(*Extents)) func(list func(*Extents)) { return t.core.HandOut(list) }

// Deprecated: Generated code now calls gen.Rerun.
func (t *Tape) HandBack() func(list func(*Extents)) { return t.core.HandBack() }

// Deprecated: Generated code now calls gen.WatchCall.
func (t *Tape) Verify(site *Site, replay bool, outputs func(*Memory)) func(results ...any) {
	done := t.core.WatchCall(site, replay, watch.ListNothing, outputs)
	return func(results ...any) { done(watch.ListNothing, results...) }
}
