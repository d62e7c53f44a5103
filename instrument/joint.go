package instrument

import (
	"fmt"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/source/sweep"
)

func (c *call) mayBeJoint() bool {
	joint := sweep.Sibling(c.callee, sweep.Joint)
	return c.role == sweep.Primal && joint != nil && !c.file.program.source.InSweeps(joint.Pos())
}

// pairJointCalls finds the joint sites. A primal is also called for its own
// sake, and a joint routine as a whole round trip, so only a directive makes a
// site, and only the joint calls in the matching backward sweep undo it.
func (u *unit) pairJointCalls() {
	var primals, joints []*call
	for c := range u.allCalls() {
		if c.mayBeJoint() {
			primals = append(primals, c)
		} else if c.role == sweep.Joint {
			joints = append(joints, c)
		}
	}
	for _, c := range primals {
		undoers := c.undoers(joints)
		byFunction := u.program.functions[c.key()] != nil && sweep.Sibling(c.callee, sweep.Forward) == nil
		if c.marking == nil && (!byFunction || len(undoers) == 0 || c.file.tapeInScope(c.expr.Pos()) == "") {
			continue
		}
		if len(undoers) == 0 {
			u.fault(c.expr.Pos(), fmt.Sprintf("nothing undoes this call: the backward sweep does not call %s", sweep.Sibling(c.callee, sweep.Joint).Name()),
				"add that call, or remove the directive")
			continue
		}
		c.joint = true
		for _, undoer := range undoers {
			undoer.joint = true
		}
	}
	for _, c := range primals {
		marked := slices.DeleteFunc(slices.Clone(primals), func(d *call) bool { return !d.joint || d.decl != c.decl || d.key() != c.key() })
		if !c.joint && len(marked) > 0 && len(marked) < len(c.undoers(joints)) {
			u.fault(c.expr.Pos(), fmt.Sprintf("the backward sweep seems to undo this call of %s, but only the one at %s is marked", c.callee.Name(), u.Where(marked[0].expr.Pos())),
				"write // $AD CHECKPOINT above it too")
		}
	}
}

// undoers returns those of the joint calls that may undo a call of their primal.
func (c *call) undoers(joints []*call) []*call {
	in := func(keep func(caller *types.Func) bool) []*call {
		return slices.DeleteFunc(slices.Clone(joints), func(j *call) bool { return j.key() != c.key() || j.caller() == nil || !keep(j.caller()) })
	}
	if partner := c.partner(); partner != nil {
		return in(func(caller *types.Func) bool { return caller == partner.Origin() })
	}
	if own := in(func(caller *types.Func) bool { return caller == c.caller() }); len(own) > 0 || c.marking == nil {
		return own
	}
	// The sweeps are in two ordinary functions, such as Forward and Backward.
	return in(func(caller *types.Func) bool { return sweep.RoleOf(caller) == sweep.Primal })
}

// SplitSignatures returns the two functions that inhibiting a joint site takes.
func (c *call) SplitSignatures() string {
	params, results := spell(c.callee, 0)
	forward := declaration(c.callee, c.callee.Name()+"Fwd", strings.TrimSuffix("t *ad.Tape, "+params, ", "), results)
	params, results = spell(sweep.Sibling(c.callee, sweep.Joint), 0)
	return forward + "\n    " + declaration(c.callee, c.callee.Name()+"Bwd", params, results)
}
