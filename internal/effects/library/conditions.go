package library

import "golang.org/x/tools/go/ssa"

// A condition limits a rule to the calls that use a function in some way. For other calls, the table is searched further.
type condition int

const (
	always      condition = iota
	forkAndJoin           // the receiver is a local WaitGroup that serves only to start goroutines and wait for them
	query                 // the argument is a constant below 1, which asks for a setting and changes none
)

// holds reports whether a call, which may be nil, is known to meet the condition.
func (c condition) holds(call *ssa.CallCommon) bool {
	switch {
	case c == always:
		return true
	case call == nil || len(call.Args) == 0:
		return false
	case c == query:
		n, ok := call.Args[0].(*ssa.Const)
		return ok && n.Int64() < 1
	}
	return onlyForksAndJoins(call.Args[0])
}

func onlyForksAndJoins(group ssa.Value) bool {
	const start, wait = "(*sync.WaitGroup).Go", "(*sync.WaitGroup).Wait"
	if _, local := group.(*ssa.Alloc); !local {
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
