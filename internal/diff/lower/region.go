package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/region"
)

// The fragments and loops that the primal's directives mark keep their directives
// in the sweeps, for package instrument. They are lowered so that a step or a
// fragment pushes only what its own backward sweep pops.

// A marked is such a region, while it is being lowered.
type marked struct {
	*ir.Region
	refreshes []*ir.Refresh

	// A jump out of a loop ends it with a number in exit, and is made after it.
	exit    *ir.Var
	results []*ir.Var
	exits   []*ir.Jump
}

// fragmentAt returns the outermost fragment that starts with a statement and is not yet being lowered.
func (l *lowerer) fragmentAt(s ast.Stmt) *region.Region {
	for _, r := range l.prog.Regions(l.Decl) {
		if r.Loop == nil && r.Stmts[0] == s && !slices.Contains(l.regions, r) {
			return r
		}
	}
	return nil
}

func (l *lowerer) fragment(r *region.Region) {
	l.at(r.Stmts[0])
	l.declareExported(r)
	m := &marked{Region: &ir.Region{Region: r, Text: "// $AD CHECKPOINT-START" + l.saves(r)}}
	l.regions = append(l.regions, r)
	panics := false
	b := l.nested(r, func() {
		panics = l.confine(r, r.Stmts)
		l.endStep(m)
	})
	l.regions = l.regions[:len(l.regions)-1]
	b.Region = m.Region
	m.fill(b)
	if l.emit(b); panics {
		l.at(r.Stmts[len(r.Stmts)-1], nil)
		l.unwindIfPanicking()
	}
}

// declareExported declares before a fragment the variables that it declares for the code after it.
func (l *lowerer) declareExported(r *region.Region) {
	for _, s := range r.After {
		for _, obj := range l.FreeIn(s) {
			if r.Contains(obj.Pos()) && !slices.Contains(l.ahead, obj) {
				l.Assigned[obj] = append(l.Assigned[obj], obj.Pos())
				l.declareAhead(obj)
			}
		}
	}
}

// declareAhead declares a variable now, so that its definition is lowered as an assignment.
func (l *lowerer) declareAhead(obj *types.Var) {
	l.ahead = append(l.ahead, obj)
	l.defineZero(l.declare(obj))
}

// anyLoop lowers a for statement, which may be marked.
func (l *lowerer) anyLoop(s ast.Stmt, lower func()) {
	regions := l.prog.Regions(l.Decl)
	i := slices.IndexFunc(regions, func(r *region.Region) bool { return r.Loop == s })
	m, outer := &marked{Region: new(ir.Region)}, l.regions
	if i >= 0 {
		m.Region.Region, l.regions = regions[i], append(l.regions, regions[i])
	} else if m.Region.Region = l.unmarkedRegion(s); m.Region.Region != nil {
		l.unmarked = append(l.unmarked, s) // It is not among the regions, since its untaped run may as well be its taped one.
	} else {
		lower()
		return
	}
	l.at(s)
	l.declareExits(m)
	l.marking = m
	lower()
	l.regions = outer
	l.takeExits(m)
}

// openMarked precedes the lowering of a loop's body.
func (l *lowerer) openMarked(lp *ir.Loop) {
	if m := l.marks[lp]; lp.Region.FixedPoint() {
		m.Named, m.Passive = l.namedState(m.Region.Region), l.passiveState(m.Region.Region)
		l.emit(m.refresh())
	}
}

// closeMarked follows the lowering of a loop's body.
func (l *lowerer) closeMarked(lp *ir.Loop) {
	m := l.marks[lp]
	if m == nil {
		return
	}
	if m.fill(lp.Body); !m.FixedPoint() {
		m.Text = l.binomial(m.Region)
		return
	}
	// A repeat has no number, so the counter is pushed like any other variable.
	if lp.Counter != nil && (lp.Init != nil || lp.Keys != nil) {
		lp.Body.Vars, lp.Counter.Counter = append(lp.Body.Vars, lp.Counter), false
	}
	lp.Counter, lp.Last = nil, nil
	l.inferState(m.Region, lp.Body)
}

// endStep goes wherever a step or a fragment ends.
func (l *lowerer) endStep(m *marked) {
	if m == nil || ir.Terminates(l.block) {
		return
	}
	l.emit(m.refresh())
}

func (m *marked) refresh() *ir.Refresh {
	m.refreshes = append(m.refreshes, &ir.Refresh{})
	return m.refreshes[len(m.refreshes)-1]
}

// fill finds the variables to refresh. A replay gives the same numbers, so only a fixed point needs those.
func (m *marked) fill(body *ir.Block) {
	vars := slices.DeleteFunc(ir.Carried(body), func(v *ir.Var) bool { return !m.FixedPoint() && !effects.HasReferences(v.Type) })
	for _, r := range m.refreshes {
		r.Assigns = vars
	}
}

// declareExits declares the variables for the jumps out of a loop.
func (l *lowerer) declareExits(m *marked) {
	leaves, returns := l.mayUnwind(), l.mayUnwind()
	for _, j := range m.Jumps() {
		_, isReturn := j.Stmt.(*ast.ReturnStmt)
		leaves, returns = leaves || j.Target == nil, returns || isReturn
	}
	if leaves {
		m.exit = l.defineZero(&ir.Var{Name: l.Fresh("exit"), Type: kind.Int, Assigned: true})
	}
	for i := 0; i < len(l.fn.Results) && returns; i++ {
		r := l.fn.Results[i]
		m.results = append(m.results, l.defineZero(&ir.Var{Name: l.Fresh("result"), Type: r.Type, Assigned: true, Active: r.Active, Cells: l.scope.Result(i)}))
	}
}

// leap adds a jump. One that leaves a marked loop only breaks out of that for now.
func (l *lowerer) leap(j *ir.Jump) {
	for _, t := range slices.Backward(l.targets) {
		if lp, _ := t.stmt.(*ir.Loop); l.marks[lp] != nil {
			if j.Target != t.stmt {
				j = l.postpone(j, lp)
			}
			l.endStep(l.marks[lp])
			break
		} else if t.stmt == j.Target {
			break
		}
	}
	l.emit(j)
}

func (l *lowerer) postpone(j *ir.Jump, lp *ir.Loop) *ir.Jump {
	m := l.marks[lp]
	for i, value := range j.Values {
		l.store(m.results[i].Expr(), value, token.ASSIGN)
	}
	same := func(other *ir.Jump) bool { return other.Tok == j.Tok && other.Target == j.Target }
	if !slices.ContainsFunc(m.exits, same) {
		m.exits = append(m.exits, j)
	}
	l.store(m.exit.Expr(), ir.Int(1+slices.IndexFunc(m.exits, same)), token.ASSIGN)
	if lp.Label == "" {
		lp.Label = l.Fresh("steps")
	}
	return &ir.Jump{Tok: token.BREAK, Target: lp, Label: lp.Label}
}

// takeExits makes the jump that ended a loop, if any did.
func (l *lowerer) takeExits(m *marked) {
	s, _ := m.Loop.(*ast.ForStmt)
	endless := s != nil && s.Cond == nil && !slices.ContainsFunc(m.Jumps(), func(j region.Jump) bool {
		return j.Target == m.Loop && j.Stmt.(*ast.BranchStmt).Tok == token.BREAK
	})
	l.at(m.Loop)
	for i, j := range m.exits {
		if j.Tok == token.RETURN {
			j.Values = ir.Exprs(m.results)
		}
		if endless && i == len(m.exits)-1 {
			l.leap(j)
			return
		}
		l.when(ir.Compare(token.EQL, m.exit.Expr(), ir.Int(i+1)), l.nested(m.Loop, func() { l.leap(j) }))
	}
}
