package effects

import (
	"cmp"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/source/sweep"
)

// library adds a call of a function whose code is not analysed. That may be nil if it is not even known.
func (b *builder) library(f *types.Func, common *ssa.CallCommon, c *call) {
	if f != nil && sweep.InRuntime(f) {
		b.runtime(f, common, c)
		return
	}
	rule := b.ruleOf(f)
	if forksAndJoins(f, common) {
		rule.obstacle = ""
	}
	if rule.obstacle != "" {
		b.obstruct(strings.Replace(rule.obstacle, "%s", qualified(f), 1))
	}
	b.obey(rule, common, c)
	switch {
	case f == nil || f.Pkg() == nil:
	case strings.HasPrefix(f.Pkg().Path(), "log"):
		b.wake(keptByLog) // A message goes to the writer that the package was given.
	case f.Pkg().Path() == "errors" && f.Name() == "As":
		b.outOfError(unboxed(common.Args[1]), c)
	case f.Pkg().Path() == "errors" && f.Name() == "AsType":
		t := common.Signature().Results().At(0).Type()
		b.takeFromError(c.result.follow(index(0)), t)
		c.fromError = c.result
	}
}

// forksAndJoins reports whether a call is on a local WaitGroup that serves only to start goroutines and wait for them.
// Those can be run again as any callback can: whatever else they synchronize with is an obstacle of its own.
func forksAndJoins(f *types.Func, common *ssa.CallCommon) bool {
	const start, wait = "(*sync.WaitGroup).Go", "(*sync.WaitGroup).Wait"
	if f == nil || f.FullName() != start && f.FullName() != wait || len(common.Args) == 0 {
		return false
	}
	group, local := common.Args[0].(*ssa.Alloc)
	if !local {
		return false
	}
	waited := false
	for _, use := range *group.Referrers() {
		if _, ok := use.(*ssa.DebugRef); ok {
			continue
		}
		call, ok := use.(*ssa.Call)
		if !ok || call.Call.StaticCallee() == nil {
			return false
		}
		name := call.Call.StaticCallee().String()
		if waited = waited || name == wait; name != start && name != wait {
			return false
		}
	}
	return waited
}

// obey applies a rule to a call.
func (b *builder) obey(rule libraryRule, common *ssa.CallCommon, c *call) {
	c.unseen = true
	b.wake(rule.keeper)
	how := rule.keeper | when(rule.obstacle != "", irreversible)
	for i, input := range inputsOf(common) {
		b.reachable(b.value(input), input.Type(), how|read|when(rule.writesTo(i), written|computed))
		// A function that returns a slice like one that it writes may have appended to that.
		if rule.writesTo(i) && slices.ContainsFunc(resultsOf(common.Signature()), func(t types.Type) bool { return isSlice(t) && types.Identical(t, input.Type()) }) {
			b.touch(b.pointee(input), spare)
		}
	}
	for i, t := range resultsOf(common.Signature()) {
		result := c.result.follow(index(i))
		for _, input := range inputsOf(common) {
			if types.Identical(t, input.Type()) {
				b.same(input, result)
			}
		}
		b.reachable(result, t, cmp.Or(rule.keeper, fresh))
	}
	for _, back := range b.callbacksOf(rule, common, b.fn, b.function) {
		// A function that computes gradients is not called again in the middle of one.
		if rule.keeper != 0 && !back.callee.differentiates {
			b.keepCallback(back, rule.keeper, c)
		} else {
			b.callBack(c, back)
		}
	}
}

// inputsOf returns a call's receiver, if any, and its arguments.
func inputsOf(common *ssa.CallCommon) []ssa.Value {
	if common.IsInvoke() {
		return append([]ssa.Value{common.Value}, common.Args...)
	}
	return common.Args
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
func (f *function) inError(t types.Type) *cell { return f.component.globals.follow(errorName(t)) }

func errorName(t types.Type) string { return "$" + t.String() }

// takeFromError notes that a variable is given a value of type t out of an error.
func (b *builder) takeFromError(c *cell, t types.Type) {
	if !types.IsInterface(t) {
		link(c, b.inError(t), t)
		if b.tracing {
			b.copied(b.inError(t), c, t)
		}
		return
	}
	for _, held := range b.boxedTypes {
		if HasReferences(t) && types.Implements(held, errorType.Underlying().(*types.Interface)) && types.Implements(held, t.Underlying().(*types.Interface)) {
			b.takeFromError(box(c, held), held)
		}
	}
}

func (b *builder) outOfError(target ssa.Value, c *call) {
	if t := elem(target.Type()); t != nil {
		b.takeFromError(b.pointee(target), t)
		c.fromError = b.pointee(target)
	}
}
