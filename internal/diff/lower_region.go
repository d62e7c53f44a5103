package diff

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/directives"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/region"
)

// The fragments and loops that the primal's directives mark keep their directives
// in the sweeps, for package instrument. They are lowered so that a step or a
// fragment pushes only what its own backward sweep pops.

// A marked is such a region.
type marked struct {
	*region.Region
	directive string
	refreshes []*refresh
	reversed  bool // it has a backward sweep

	// A jump out of a loop ends it with a number in exit, and is made after it.
	exit    *variable
	results []*variable
	exits   []*jump

	inline bool // the loop's condition is evaluated in its body
	state  *state
}

// regionsOf returns the regions in a declaration of the user's.
func (g *generator) regionsOf(s *source) []*region.Region {
	if s.pkg == nil || !g.own(s.pkg.Types) {
		return nil
	}
	i := slices.IndexFunc(s.pkg.Syntax, func(f *ast.File) bool { return within(s.decl.Pos(), f) })
	file := s.pkg.Syntax[i]
	if _, found := g.regions[file]; !found {
		regions, faults := region.Find(g.prog.Fset, file)
		if g.regions[file], g.faults = regions, append(g.faults, faults...); len(faults) > 0 {
			g.regions[file] = nil
		}
	}
	return g.regions[file]
}

// fragmentAt returns the outermost fragment that starts with a statement and is not yet being lowered.
func (l *lowerer) fragmentAt(s ast.Stmt) *region.Region {
	for _, r := range l.f.g.regionsOf(l.f.source) {
		if r.Loop == nil && r.Stmts[0] == s && !slices.Contains(l.regions, r) {
			return r
		}
	}
	return nil
}

func (l *lowerer) fragment(r *region.Region) {
	l.at(r.Stmts[0])
	l.declareExported(r)
	m := &marked{Region: r, directive: "// $AD CHECKPOINT-START" + l.saves(r)}
	l.regions = append(l.regions, r)
	b := l.nested(r, func() {
		l.statements(r.Stmts)
		l.endStep(m)
	})
	l.regions = l.regions[:len(l.regions)-1]
	b.braces, b.fragment = true, m
	m.fill(b)
	l.emit(b)
}

// declareExported declares before a fragment the variables that it declares for the code after it.
func (l *lowerer) declareExported(r *region.Region) {
	for _, s := range r.After {
		for _, obj := range l.f.freeIn(s) {
			if r.Contains(obj.Pos()) && !slices.Contains(l.declared, obj) {
				l.f.assigned[obj] = append(l.f.assigned[obj], obj.Pos())
				v := l.f.declare(obj)
				l.declared = append(l.declared, obj)
				l.define(v, constantExpr(l.f.zero(v.typ), v.typ))
			}
		}
	}
}

// anyLoop lowers a for statement, which may be marked.
func (l *lowerer) anyLoop(s ast.Stmt, lower func()) {
	regions := l.f.g.regionsOf(l.f.source)
	i := slices.IndexFunc(regions, func(r *region.Region) bool { return r.Loop == s })
	if i < 0 {
		lower()
		return
	}
	m := &marked{Region: regions[i]}
	l.at(s)
	l.declareExits(m)
	l.marking, l.regions = m, append(l.regions, m.Region)
	lower()
	l.regions = l.regions[:len(l.regions)-1]
	l.takeExits(m)
}

// openMarked precedes the lowering of a marked loop's body, and its result follows it.
func (l *lowerer) openMarked(lp *loop) (finish func()) {
	m := lp.marked
	if m.Kind == directives.Binomial {
		return func() {
			m.directive = l.binomial(m)
			m.fill(lp.body)
		}
	}
	m.state = &state{named: l.namedState(m.Region), passive: l.passiveState(m.Region)}
	l.emit(m.refresh())
	return func() {
		// A repeat has no number, so the counter is pushed like any other variable.
		if lp.counter != nil && lp.header.format != "range %s" {
			lp.body.vars = append(lp.body.vars, lp.counter)
			lp.counter.counter = false
		}
		lp.counter, lp.last = nil, nil
		m.fill(lp.body)
		l.inferState(m, lp.body)
	}
}

// endStep goes wherever a step or a fragment ends.
func (l *lowerer) endStep(m *marked) {
	if m == nil || terminates(l.block) {
		return
	}
	l.emit(m.refresh())
}

func (m *marked) refresh() *refresh {
	m.refreshes = append(m.refreshes, &refresh{})
	return m.refreshes[len(m.refreshes)-1]
}

// fill finds the variables to refresh. A replay gives the same numbers, so only a fixed point needs those.
func (m *marked) fill(body *block) {
	vars := slices.DeleteFunc(carried(body), func(v *variable) bool { return m.state == nil && !effects.HasReferences(v.typ) })
	for _, r := range m.refreshes {
		r.assigns = vars
	}
}

// carried returns the variables without an address that a block assigns and does not declare.
func carried(body *block) []*variable {
	var assigned, inner []*variable
	each(body, func(s stmt) {
		assigned, inner = append(assigned, s.common().assigns...), append(inner, s.common().defines...)
		if a, ok := s.(*assign); ok && !a.fresh && a.lhs.register() != nil {
			assigned = append(assigned, a.lhs.register())
		}
	})
	var vars []*variable
	for _, v := range assigned {
		if !slices.Contains(inner, v) && !slices.Contains(vars, v) {
			vars = append(vars, v)
		}
	}
	return vars
}

// declareExits declares the variables for the jumps out of a loop.
func (l *lowerer) declareExits(m *marked) {
	declare := func(v *variable) *variable {
		v.assigned = true
		l.define(v, constantExpr(l.f.zero(v.typ), v.typ))
		return v
	}
	for _, j := range m.Jumps() {
		if j.Target == nil && m.exit == nil {
			m.exit = declare(&variable{name: l.f.fresh("exit"), typ: types.Typ[types.Int]})
		}
		if _, returns := j.Stmt.(*ast.ReturnStmt); returns && m.results == nil {
			for i, r := range l.f.results {
				m.results = append(m.results, declare(&variable{name: l.f.fresh("result"), typ: r.typ, active: r.active, cells: l.f.scope.Result(i)}))
			}
		}
	}
}

// leap adds a jump. One that leaves a marked loop only breaks out of that for now.
func (l *lowerer) leap(j *jump) {
	for _, t := range slices.Backward(l.targets) {
		if lp, _ := t.stmt.(*loop); lp != nil && lp.marked != nil {
			if j.target != t.stmt {
				j = l.postpone(j, lp)
			}
			l.endStep(lp.marked)
			break
		} else if t.stmt == j.target {
			break
		}
	}
	l.emit(j)
}

func (l *lowerer) postpone(j *jump, lp *loop) *jump {
	m := lp.marked
	for i, value := range j.operands {
		l.store(m.results[i].expr(), value, token.ASSIGN)
	}
	same := func(other *jump) bool { return other.tok == j.tok && other.target == j.target }
	if !slices.ContainsFunc(m.exits, same) {
		m.exits = append(m.exits, j)
	}
	l.store(m.exit.expr(), intExpr(1+slices.IndexFunc(m.exits, same)), token.ASSIGN)
	if lp.label == "" {
		lp.label = l.f.fresh("steps")
	}
	return &jump{tok: token.BREAK, target: lp, label: lp.label}
}

// takeExits makes the jump that ended a loop, if any did.
func (l *lowerer) takeExits(m *marked) {
	s, _ := m.Loop.(*ast.ForStmt)
	endless := s != nil && s.Cond == nil && !slices.ContainsFunc(m.Jumps(), func(j region.Jump) bool {
		return j.Target == m.Loop && j.Stmt.(*ast.BranchStmt).Tok == token.BREAK
	})
	l.at(m.Loop)
	for i, j := range m.exits {
		if j.tok == token.RETURN {
			j.operands = exprsOf(m.results)
		}
		if endless && i == len(m.exits)-1 {
			l.leap(j)
			return
		}
		taken := binaryExpr(token.EQL, types.Typ[types.Bool], m.exit.expr(), intExpr(i+1))
		l.emit(&branch{base: base{operands: []*expr{taken}}, cond: taken, arms: []*block{l.nested(m.Loop, func() { l.leap(j) }), {}}})
	}
}
