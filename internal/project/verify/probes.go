package verify

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/adprof/adprof/directives"
	"github.com/adprof/adprof/internal/diff"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/region"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A probedPair is two generated sweeps, which under --verify report to the tape's
// probe if it has one. The probe finds the call at fault in a wrong gradient.
type probedPair struct {
	*writer
	*diff.SweepsCheck
	forward, backward *ast.FuncDecl
	probe             string // the name for a variable
}

func (p *probedPair) tape() string { return p.forward.Type.Params.List[0].Names[0].Name }

// ifProbed returns a statement that calls a method of the probe, and defers another if that is not "".
func (p *probedPair) ifProbed(now, deferred string) string {
	if deferred != "" {
		deferred = fmt.Sprintf("; defer func() { %s.%s }()", p.probe, deferred)
	}
	return fmt.Sprintf("if %s := %s.Probe(%s); %[1]s != nil { %[1]s.%[4]s%[5]s }", p.probe, p.Gen(), p.tape(), now, deferred)
}

func (p *probedPair) addProbes() {
	var loops []string
	for _, a := range p.regions {
		if a.Kind == directives.FixedPoint && p.forward.Pos() < a.Pos() && a.End() <= p.forward.End() {
			loops = append(loops, p.lineOf(a.Loop))
		}
	}
	callee := p.describeCallee(p.Name, p.Position, fmt.Sprintf("Loops: []string{%s}", gosource.Joined(loops, strconv.Quote)))
	inputs := slices.Concat(p.variablesOf(p.forward.Recv), p.variablesOf(p.forward.Type.Params)[1:])
	results := p.nameResults(p.variablesOf(p.forward.Type.Results))
	p.atStart(p.forward, p.ifProbed(fmt.Sprintf("Forward(%s, %s)", callee, listed("", inputs)), fmt.Sprintf("Return(%s)", listed("", results))))

	seeds, adjoints := make([]string, p.forward.Type.Results.NumFields()), make([]string, len(inputs))
	params := p.variablesOf(p.backward.Type.Params)
	for i, result := range p.Seeds {
		seeds[result] = params[len(params)-len(p.Seeds)+i]
	}
	for i, name := range p.variablesOf(p.backward.Type.Results) {
		adjoints[p.Gives[i]] = name
	}
	p.atStart(p.backward, p.ifProbed("Backward("+listed("", seeds)+")", "Reversed("+listed("", adjoints)+")"))
	p.probeBranches()
	p.probeRules()
}

func (p *probedPair) atStart(decl *ast.FuncDecl, statement string) {
	p.Editor.Insert(p.Offset(decl.Body.Lbrace)+1, "\n"+statement+"\n")
}

// describeCallee declares a check.Callee with some more fields, and returns its name.
func (p *probedPair) describeCallee(name string, at token.Position, fields string) string {
	variable := p.Names.Fresh("callee")
	if at.IsValid() {
		fields += fmt.Sprintf(", File: %q, Line: %d", p.Relative(at.Filename), at.Line)
	}
	p.Printf("var %s = &%s.Callee{Name: %q, %s}\n", variable, p.checker(), name, fields)
	return variable
}

// variablesOf spells parameters or results for the probe. One that has no name is "".
func (p *probedPair) variablesOf(list *ast.FieldList) (operands []string) {
	if list == nil {
		return nil
	}
	for _, field := range list.List {
		if len(field.Names) == 0 {
			operands = append(operands, "")
		}
		for _, id := range field.Names {
			operands = append(operands, p.operand(id))
		}
	}
	return operands
}

// operand spells a value for the probe, or returns "" if it cannot vary.
func (p *probedPair) operand(e ast.Expr) string {
	text, t := string(p.Src[p.Offset(e.Pos()):p.Offset(e.End())]), p.TypesInfo.TypeOf(e)
	if tv := p.TypesInfo.Types[e]; text == "_" || t == nil || tv.Value != nil || tv.IsNil() {
		return ""
	}
	// The floats in an interface have an address, and so a shadow, that a conversion would hide.
	if _, isVariable := e.(*ast.Ident); isVariable && isInterface(t) {
		return "&" + text
	}
	return text
}

func isInterface(t types.Type) bool {
	_, param := types.Unalias(t).(*types.TypeParam)
	return types.IsInterface(t) && !param
}

// nameResults names those results of the forward sweep that have no name, so that a deferred call can see them.
func (p *probedPair) nameResults(operands []string) []string {
	results, i := p.forward.Type.Results, 0
	if results == nil {
		return nil
	}
	if !results.Opening.IsValid() {
		p.Editor.Insert(p.Offset(results.Pos()), "(")
		defer p.Editor.Insert(p.Offset(results.End()), ")")
	}
	for _, field := range results.List {
		for k := range max(1, len(field.Names)) {
			if i++; operands[i-1] != "" {
				continue
			}
			name := p.Names.Fresh("returned")
			if len(field.Names) == 0 {
				p.Editor.Insert(p.Offset(field.Pos()), name+" ")
			} else {
				p.Replace(field.Names[k].Pos(), field.Names[k].End(), name)
			}
			if operands[i-1] = name; isInterface(p.TypesInfo.TypeOf(field.Type)) {
				operands[i-1] = "&" + name
			}
		}
	}
	return operands
}

// inspectOwn visits the nodes of a sweep, but not those of its function literals, which are primal code.
func inspectOwn(decl *ast.FuncDecl, visit func(n ast.Node, stack []ast.Node)) {
	ast.PreorderStack(decl.Body, nil, func(n ast.Node, stack []ast.Node) bool {
		_, literal := n.(*ast.FuncLit)
		visit(n, stack)
		return !literal
	})
}

// probeBranches has the forward sweep report the way that it goes.
func (p *probedPair) probeBranches() {
	if !p.Position.IsValid() {
		return
	}
	inspectOwn(p.forward, func(n ast.Node, stack []ast.Node) {
		var cond ast.Expr
		switch s := n.(type) {
		case *ast.IfStmt:
			cond = s.Cond
		case *ast.ForStmt:
			if s.Init == nil && s.Post == nil {
				cond = s.Cond
			}
		case *ast.SwitchStmt:
			p.probeSwitch(s, p.branchAt(n, stack))
		}
		// Of a fixed-point loop only the last iteration is seen, where an inequality is a toss-up.
		tossUp := func(a *region.Region) bool {
			return a.Kind == directives.FixedPoint && a.Contains(n.Pos()) && !code.Contains(cond, isEquality)
		}
		if cond != nil && !slices.ContainsFunc(p.regions, tossUp) {
			p.Editor.Insert(p.Offset(cond.Pos()), fmt.Sprintf("%s.Branch(%s.Probe(%s), %q, ", p.checker(), p.Gen(), p.tape(), p.branchAt(n, stack)))
			p.Editor.Insert(p.Offset(cond.End()), ")")
		}
	})
}

func isEquality(e *ast.BinaryExpr) bool { return e.Op == token.EQL || e.Op == token.NEQ }

func (p *probedPair) branchAt(n ast.Node, stack []ast.Node) string {
	for _, outer := range slices.Backward(stack) {
		switch outer.(type) {
		case *ast.ForStmt, *ast.RangeStmt:
			return p.lineOf(n) + ", in the loop at " + p.lineOf(outer)
		}
	}
	return p.lineOf(n)
}

func (p *probedPair) probeSwitch(s *ast.SwitchStmt, where string) {
	took := func(arm int) string {
		return fmt.Sprintf("\n%s.Probe(%s).Took(%q, %d)\n", p.Gen(), p.tape(), where, arm)
	}
	otherwise := "\ndefault:" + took(-1)
	for i, stmt := range s.Body.List {
		clause := stmt.(*ast.CaseClause)
		if p.Editor.Insert(p.Offset(clause.Colon)+1, took(i)); clause.List == nil {
			otherwise = ""
		}
	}
	p.Editor.Insert(p.Offset(s.Body.Rbrace), otherwise)
}

// A ruleCall is a statement of a generated sweep that calls hand-written code.
type ruleCall struct {
	stmt    ast.Stmt
	expr    *ast.CallExpr
	callee  *types.Func
	results []ast.Expr
}

// ruleCalls returns the calls of functions that may have hand-written adjoints, by callee and position.
func (p *probedPair) ruleCalls(decl *ast.FuncDecl) (keys []string, calls map[string][]ruleCall) {
	calls = map[string][]ruleCall{}
	inspectOwn(decl, func(n ast.Node, _ []ast.Node) {
		var c ruleCall
		switch s := n.(type) {
		case *ast.ExprStmt:
			c.stmt = s
			c.expr, _ = s.X.(*ast.CallExpr)
		case *ast.AssignStmt:
			c.stmt, c.results = s, s.Lhs
			c.expr, _ = s.Rhs[0].(*ast.CallExpr)
		}
		if c.expr == nil {
			return
		}
		if c.callee = p.CalleeOf(c.expr); c.callee == nil || c.callee.Pkg() == nil || sweep.InRuntime(c.callee) || p.Program.InSweeps(c.callee.Pos()) {
			return
		}
		key := sweep.Key(c.callee) + " " + p.lineOf(c.stmt)
		if calls[key] = append(calls[key], c); len(calls[key]) == 1 {
			keys = append(keys, key)
		}
	})
	return keys, calls
}

// probeRules reports from around the calls of hand-written sweeps, which do not do so themselves.
func (p *probedPair) probeRules() {
	_, forward := p.ruleCalls(p.forward)
	keys, backward := p.ruleCalls(p.backward)
	for _, key := range keys {
		bwd := backward[key][0].callee
		// The counts differ where a line also has a passive call of a joint routine's primal.
		if role := sweep.RoleOf(bwd); role != sweep.Backward && role != sweep.Joint || len(forward[key]) != len(backward[key]) {
			continue
		}
		primal := sweep.Sibling(bwd, sweep.Primal).Origin()
		at := p.Fset.Position(bwd.Pos())
		rule := fmt.Sprintf("%s (%s:%d)", bwd.Name(), p.Relative(at.Filename), at.Line)
		callee := p.describeCallee(sweep.Name(primal), p.Fset.Position(primal.Pos()), fmt.Sprintf("Rule: %q, Iterates: %t", rule, p.iterates(primal) || p.iterates(bwd.Origin())))
		for i, c := range forward[key] {
			p.around(c, fmt.Sprintf("Forward(%s, %s)", callee, listed("", p.inputsOf(c))), "Return("+listed("", p.operands(c.results))+")")
			seeds, adjoints := p.adjointsOf(backward[key][i], primal)
			p.around(backward[key][i], "Backward("+listed("", seeds)+")", "Reversed("+listed("", adjoints)+")")
		}
	}
}

func (p *probedPair) operands(list []ast.Expr) (operands []string) {
	for _, e := range list {
		operands = append(operands, p.operand(e))
	}
	return operands
}

// inputsOf spells the receiver and the arguments of a forward call, without the tape.
func (p *probedPair) inputsOf(c ruleCall) []string {
	inputs := p.operands(c.expr.Args)
	if sweep.RoleOf(c.callee) != sweep.Primal {
		inputs = inputs[1:]
	}
	r := p.ReceiverOf(c.expr)
	if r == nil {
		return inputs
	}
	operand := ast.Unparen(c.expr.Fun).(*ast.SelectorExpr).X
	text := string(p.Src[p.Offset(operand.Pos()):p.Offset(operand.End())])
	for _, field := range r.Path {
		text += "." + field.Name()
	}
	return slices.Insert(inputs, 0, r.Operator+text)
}

func (p *probedPair) adjointsOf(c ruleCall, primal *types.Func) (seeds, adjoints []string) {
	seeds, adjoints = make([]string, primal.Signature().Results().Len()), make([]string, len(sweep.Inputs(primal.Signature())))
	seedAt, pointerAt, returnedAt := diff.RuleAdjoints(c.callee)
	for result, i := range seedAt {
		seeds[result] = p.operand(c.expr.Args[1+i])
	}
	for input, i := range pointerAt {
		if address, ok := c.expr.Args[1+i].(*ast.UnaryExpr); ok {
			adjoints[input] = p.operand(address.X)
		}
	}
	for input, i := range returnedAt {
		if i < len(c.results) {
			adjoints[input] = p.operand(c.results[i])
		}
	}
	return seeds, adjoints
}

// around calls two methods of the probe, before a call and after it. The first goes inside the
// statement's text, since what is put before the first statement of a fragment is outside that.
func (p *probedPair) around(c ruleCall, before, after string) {
	if start := p.Offset(c.stmt.Pos()); sweep.RoleOf(c.callee) == sweep.Primal {
		p.Editor.Replace(start, start+1, p.ifProbed(before, "")+"; "+string(p.Src[start:start+1]))
	} else {
		p.Replace(c.expr.Args[0].Pos(), c.expr.Args[0].End(), fmt.Sprintf("func() *%s.Tape { %s; return %s }()", p.Runtime(), p.ifProbed(before, ""), p.tape()))
	}
	p.Editor.Insert(p.Offset(c.stmt.End()), "; "+p.ifProbed(after, ""))
}

// iterates reports whether a function may stop a loop at a tolerance. It may if its code is not to be seen.
func (w *writer) iterates(fn *types.Func) bool {
	home, decl := declarationOf(w.Program, fn)
	return decl == nil || home.Cgo || leadsTo(home, decl, func(g *code.File, n ast.Node) bool {
		comparesFloats := func(e *ast.BinaryExpr) bool {
			return strings.ContainsAny(e.Op.String(), "<>") && effects.HasFloats(g.TypesInfo.TypeOf(e.X))
		}
		switch s := n.(type) {
		case *ast.ForStmt:
			if s.Cond == nil || s.Post == nil || code.Contains(s.Cond, comparesFloats) {
				return true
			}
		case *ast.RangeStmt:
		default:
			return false
		}
		return code.Contains(n, func(s *ast.IfStmt) bool {
			return code.Contains(s.Cond, comparesFloats) && (code.Returns(s) || code.Contains(s, func(b *ast.BranchStmt) bool { return b.Tok == token.BREAK }))
		})
	})
}
