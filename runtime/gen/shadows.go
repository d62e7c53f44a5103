package gen

import (
	"fmt"
	"runtime"
	"unsafe"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/internal/adjoint"
)

// Shadow returns the adjoints of a slice's elements.
func Shadow[S ~[]T, T any](t *ad.Tape, s S) S {
	// It is just short enough to be inlined, so the compiler knows the result's length and drops bounds checks.
	return unsafe.Slice((*T)((*adjoint.Tape)(unsafe.Pointer(t)).ShadowOfSlice(*(*adjoint.Header)(unsafe.Pointer(&s)), unsafe.Sizeof(s[0]))), len(s))
}

// WholeShadow is Shadow with the slice's capacity, so that it can be cut wherever the slice can.
func WholeShadow[S ~[]T, T any](t *ad.Tape, s S) S { return Shadow(t, s[:cap(s)])[:len(s)] }

// Shadowed returns s, having seen to it that it has one shadow. That can then be looked up in parts.
func Shadowed[S ~[]T, T any](t *ad.Tape, s S) S { return adjoint.Shadowed(core(t), s) }

// ShadowOf returns the adjoint of a variable.
func ShadowOf[T any](t *ad.Tape, p *T) *T {
	return (*T)(core(t).ShadowOfVariable(unsafe.Pointer(p), unsafe.Sizeof(*p)))
}

// Safe returns p, or a zero value if that is nil.
func Safe[T any](p *T) *T { return adjoint.Safe(p) }

// At returns s[i], or the zero value if there is none.
func At[S ~[]T, T any](s S, i int) T { return adjoint.At(s, i) }

// Add adds the floats in v to those in *p.
func Add[T any](p *T, v T) { adjoint.Add(p, v) }

// Field returns the address of a struct's i'th field.
func Field[F, S any](s *S, i int) *F { return adjoint.Field[F](s, i) }

// FieldAt is Field for one whose offset is known. The number is only for adprof's analysis.
func FieldAt[F, S any](s *S, _ int, offset uintptr) *F {
	_ = *(*byte)(unsafe.Pointer(s)) // It panics if s is nil, as selecting the field would.
	return (*F)(unsafe.Add(unsafe.Pointer(s), offset))
}

// LinkShadows returns the adjoint of v in the form that a hand-written backward sweep takes.
func LinkShadows[T any](t *ad.Tape, v T) T { return adjoint.LinkShadows(core(t), v) }

// UnlinkShadows follows that sweep.
func UnlinkShadows(t *ad.Tape) { core(t).UnlinkShadows() }

// Keep notes memory that a forward sweep has allocated.
func Keep[S ~[]T, T any](t *ad.Tape, s S) { adjoint.Keep(core(t), s) }

// KeepVar is Keep for one variable.
func KeepVar[T any](t *ad.Tape, p *T) { adjoint.KeepVar(core(t), p) }

// Release undoes the last Keep.
func Release(t *ad.Tape) { core(t).Release() }

// KeepAll is Keep for the new memory that root leads to, through the struct fields of the given names.
func KeepAll(t *ad.Tape, root any, fields ...string) { core(t).KeepAll(root, fields...) }

// ReleaseAll undoes the last KeepAll.
func ReleaseAll(t *ad.Tape) { core(t).ReleaseAll() }

// Track notes memory that was allocated where generated code could not Keep it.
func Track[T any](t *ad.Tape, root T, fields ...string) { adjoint.Track(core(t), root, fields...) }

// WorkArray is make and Keep in one, for an array that cannot outlive its call.
func WorkArray[S ~[]T, T any](t *ad.Tape, length, capacity int) S {
	return adjoint.WorkArray[S](core(t), length, capacity)
}

// WorkVar is WorkArray for a variable.
func WorkVar[T any](t *ad.Tape, v T) *T { return adjoint.WorkVar(core(t), v) }

// Free undoes the last WorkArray or WorkVar.
func Free(t *ad.Tape) { core(t).Free() }

// Spare returns the elements that appending n to s overwrites.
func Spare[S ~[]T, T any](s S, n int) S { return adjoint.Spare(s, n) }

// Appended follows an append to old, and is Keep if that had to allocate.
func Appended[S ~[]T, T any](t *ad.Tape, old, now S) {
	if len(now) > cap(old) {
		adjoint.Keep(core(t), now)
	}
}

// Unappend undoes Appended.
func Unappend[S ~[]T, T any](t *ad.Tape, old, now S) { adjoint.Unappend(core(t), old, now) }

// Copied returns the elements that copy(dst, src) overwrites.
func Copied[D ~[]T, S ~[]T, T any](dst D, src S) D { return adjoint.Copied(dst, src) }

// Uncopy is the adjoint of copy(dst, src).
func Uncopy[D ~[]T, S ~[]T, T any](t *ad.Tape, dst D, src S) { adjoint.Uncopy(core(t), dst, src) }

// Unclear is the adjoint of overwriting s with constants.
func Unclear[S ~[]T, T any](t *ad.Tape, s S) { clear(Shadow(t, s)) }

// Box gives the T in an interface an address of its own, and so a shadow.
func Box[T, I any](t *ad.Tape, i *I) { adjoint.Box[T](core(t), i) }

// Unbox returns the address of the T in an interface.
func Unbox[T any](i any) *T { return adjoint.Unbox[T](i) }

// Gradient starts a call of an entry point.
func Gradient(t *ad.Tape, name string) *GradientRun { return core(t).Gradient(name) }

// Input pairs the memory that a parameter refers to with its adjoint.
func Input[T any](g *GradientRun, name string, x, xb T) { adjoint.Input(g, name, x, xb) }

// Output takes the seeds for that memory out of xb.
func Output[T any](g *GradientRun, name string, x, xb T) { adjoint.Output(g, name, x, xb) }

// Seed is Output for a result.
func Seed[T any](g *GradientRun, name string, x, seed T) { adjoint.Seed(g, name, x, seed) }

// CheckOverlap panics if dst starts inside src, after its first element. The library
// function of that name would then overwrite elements that it has yet to read, and
// which of them depends on the processor. It is for generated code: that function's forward sweep.
func CheckOverlap(name string, dst, src []float64) {
	offset := uintptr(unsafe.Pointer(unsafe.SliceData(dst))) - uintptr(unsafe.Pointer(unsafe.SliceData(src)))
	if len(dst) == 0 || offset == 0 || offset >= uintptr(len(src))*unsafe.Sizeof(src[0]) {
		return
	}
	_, file, line, _ := runtime.Caller(2)
	panic(fmt.Errorf("adprof: %s:%d: cannot differentiate this call of %s: its destination overlaps a part of its source, so the result depends on the processor\n"+
		"    pass it a copy of the source, or write the loop yourself", file, line, name))
}
