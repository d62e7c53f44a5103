package check

import (
	"fmt"
	"strings"
)

// A cause is a kind of fault. The later ones are the likelier explanations.
type cause int

const (
	unknown      cause = iota
	unjudgedRule       // a hand-written adjoint that could not be judged on its own
	decision           // the outputs depend on the inputs through the way that a branch goes
	fixedPoint         // a loop's adjoint is not the derivative of its result
	shortCut           // a branch goes one way at the point alone
	rule               // a hand-written adjoint
	infinite           // the call makes adjoints that are not finite out of ones that are
)

// A culprit is the innermost call at fault.
type culprit struct {
	*frame
	entry    *Entry
	cause    cause
	branch   string  // its position, and that of the loop around it
	relative float64 // the call's error, as a part of the slopes across it
}

func (c culprit) byHand() bool { return c.cause == rule || c.cause == unjudgedRule }

func (c culprit) declaration() string {
	if c.callee.File == "" {
		return c.entry.Where
	}
	return fmt.Sprintf("%s:%d", c.callee.File, c.callee.Line)
}

// where returns the position that the user should look at first.
func (c culprit) where() string {
	switch c.cause {
	case shortCut, decision:
		position, _, _ := strings.Cut(c.branch, ",")
		return position
	case fixedPoint:
		return c.callee.Loops[0]
	case rule, unjudgedRule:
		_, position, _ := strings.Cut(strings.TrimSuffix(c.callee.Rule, ")"), " (")
		return position
	default:
		return c.declaration()
	}
}

// account says where the mismatch arises, and how.
func (c culprit) account() string {
	text := fmt.Sprintf("it arises in %s (%s)", c.callee.Name, c.declaration())
	if c.line > 0 {
		text += fmt.Sprintf(", called at %s:%d", c.parent.callee.File, c.line)
	}
	branch := c.branch
	if strings.Contains(branch, ",") {
		branch += ","
	}
	switch c.cause {
	case shortCut:
		return text + ": the branch at " + branch + " goes one way at this point, and another on both sides of it"
	case decision:
		return text + ": its outputs depend on the way that the branch at " + branch + " goes, and a branch has no slope"
	case fixedPoint:
		return text + ": the adjoint of the fixed-point loop at " + strings.Join(c.callee.Loops, " or at ") + " is not the derivative of the loop's result"
	case rule:
		return text + ": the hand-written " + c.callee.Rule + " is not its adjoint"
	case unjudgedRule:
		return text + ", it seems: nothing else explains it but the hand-written " + c.callee.Rule
	case infinite:
		return text + ": something there has an infinite slope, as Sqrt has at 0, although the head as a whole has none"
	default:
		return text
	}
}

func (c culprit) remedy() string {
	const implicit = "end it with a step of Newton's method, or write its adjoint by hand"
	switch c.cause {
	case shortCut:
		return "remove the short cut or the memo, or have it compute the terms of first order too"
	case decision:
		return "if that is a search, such as a bisection, " + implicit
	case fixedPoint:
		return "FP-LOOP needs an iteration that contracts smoothly to one point: tighten its tolerance, or remove the directive; if it is a bisection, " + implicit
	case infinite:
		return "write the formula in a way that avoids it"
	case rule, unjudgedRule:
		return "correct it: it must add to the adjoints of what the primal reads, and clear those of what the primal overwrites"
	default:
		return "look there for a result that is remembered, or a float that is rounded or passes through an integer; if there is none, the fault is adprof's: please report it"
	}
}
