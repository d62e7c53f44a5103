package pointsto

import (
	"cmp"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/effects/library"
	"github.com/adprof/adprof/internal/effects/shape"
	"github.com/adprof/adprof/internal/effects/ssaform"
	"github.com/adprof/adprof/internal/source/sweep"
)

// libraryCall adds a call of a function whose code is not analysed. That may be nil if it is not even known.
func (b *builder) libraryCall(f *types.Func, common *ssa.CallCommon, c *Call) {
	if f != nil && sweep.InRuntime(f) {
		b.runtime(f, common, c)
		return
	}
	rule := b.Library.RuleFor(f, common)
	switch {
	case b.Generated && library.KeepsOrder(f) && followsTurn(b.at.SSA):
		b.touch(b.Pointee(common.Args[0]), Lasting)
	case rule.Irreversible():
		b.obstruct(rule.Obstacle(f))
	}
	if f != nil && f.FullName() == "(*sync.WaitGroup).Wait" && common.StaticCallee() != nil && len(common.Args) > 0 {
		b.touch(b.Pointee(common.Args[0]), Awaited)
	}
	b.applyLibraryRule(rule, common, c)
	b.writeKept(keptBy(rule.Uses))
	switch rule.FromError {
	case library.IntoArgument:
		b.outOfError(ssaform.Unboxed(common.Args[1]), c)
	case library.IntoResult:
		b.takeFromError(c.Result.Follow(Index(0)), common.Signature().Results().At(0).Type())
		c.FromError = c.Result
	}
}

// applyLibraryRule applies a rule to a call.
func (b *builder) applyLibraryRule(rule library.Rule, common *ssa.CallCommon, c *Call) {
	c.Unseen = true
	keeper := keptBy(rule.Keeper)
	b.writeKept(keeper)
	how := keeper | When(rule.Irreversible(), Irreversible)
	for i, input := range ssaform.InputsOf(common) {
		b.reachable(b.Value(input), input.Type(), how|Read|When(rule.Writes(i), Written|computed))
		// A function that returns a slice like one that it writes may have appended to that.
		if rule.Writes(i) && slices.ContainsFunc(resultsOf(common.Signature()), func(t types.Type) bool { return shape.IsSlice(t) && types.Identical(t, input.Type()) }) {
			b.touch(b.Pointee(input), Capacity)
		}
	}
	for i, t := range resultsOf(common.Signature()) {
		result := c.Result.Follow(Index(i))
		for _, input := range ssaform.InputsOf(common) {
			if types.Identical(t, input.Type()) {
				b.equate(input, result)
			}
		}
		b.reachable(result, t, cmp.Or(keeper, Fresh))
	}
	for _, back := range b.callbacksOf(rule, common, b.Fn, b.Function) {
		// A function that computes gradients is not called again in the middle of one.
		if keeper != 0 && !back.callee.Differentiates {
			b.keepCallback(back, keeper, c)
		} else {
			b.callBack(c, back)
		}
	}
}

func resultsOf(sig *types.Signature) (results []types.Type) {
	for v := range sig.Results().Variables() {
		results = append(results, v.Type())
	}
	return results
}

// An error is not followed like other interfaces, since nearly every function
// returns one. All the values of one type that are in errors share a cell instead.

// inError returns that cell.
func (f *Function) inError(t types.Type) *Cell { return f.Component.Globals.Follow(errorName(t)) }

func errorName(t types.Type) string { return "$" + t.String() }

// takeFromError notes that a variable is given a value of type t out of an error.
func (b *builder) takeFromError(c *Cell, t types.Type) {
	if !types.IsInterface(t) {
		link(c, b.inError(t), t)
		if b.tracing {
			b.copied(b.inError(t), c, t)
		}
		return
	}
	for _, held := range b.BoxedTypes {
		if shape.HasReferences(t) && types.Implements(held, shape.ErrorType.Underlying().(*types.Interface)) && types.Implements(held, t.Underlying().(*types.Interface)) {
			b.takeFromError(b.box(c, held), held)
		}
	}
}

func (b *builder) outOfError(target ssa.Value, c *Call) {
	if t := shape.Elem(target.Type()); t != nil {
		b.takeFromError(b.Pointee(target), t)
		c.FromError = b.Pointee(target)
	}
}
