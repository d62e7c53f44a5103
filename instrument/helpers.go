package instrument

import (
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/binomial"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/effects/hold"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/sweep"
)

// rewriteCalls redirects the calls of every callee that has a site which is active or measured.
// The calls of other callees stay as the user wrote them.
func (w *rewriter) rewriteCalls() {
	checkpointed := map[string]bool{}
	for _, s := range w.unit.sites {
		checkpointed[s.key()] = checkpointed[s.key()] || s.Active || w.measures(s)
	}
	for _, c := range w.calls {
		switch {
		case c.site != nil && (c.site.Active || w.measures(c.site)):
			w.shapeOf(c).checkpoint(c.site)
		case !checkpointed[c.key()] && c.leavesGenerated():
			w.shapeOf(c).shared("tape", (*shape).guarded)
		case !checkpointed[c.key()]:
		case c.forward():
			w.shapeOf(c).shared("tape", (*shape).inhibited)
		case c.backward():
			w.shapeOf(c).shared("reverse", (*shape).reverse)
		}
	}
}

// shared redirects a call to a helper that serves all calls of the same callee and types.
func (s *shape) shared(verb string, write func(*shape, string)) {
	key := s.invoke(s.call.callee) + s.signature()
	if s.helpers[key] == "" {
		s.helpers[key] = s.Names.Fresh(verb + gosource.Title(sweep.Name(s.call.callee)))
		write(s, s.helpers[key])
	}
	s.redirect(s.helpers[key])
}

func (s *shape) inhibited(name string) {
	assign, results := s.capture()
	s.Printf("// %s is an inhibited call of %s, which has other calls that are checkpointed.", name, s.call.callee.Name())
	s.Printf("func %s%s {", name, s.signature())
	s.guard()
	s.Printf("%s%s", assign, s.invoke(s.call.callee))
	s.Printf("%s.Inhibited(%s)", s.Gen(), s.tape)
	s.close(results)
}

// leavesGenerated reports whether generated code calls a hand-written forward sweep.
func (c *call) leavesGenerated() bool {
	return c.file.Generated() && c.role == sweep.Forward && !c.file.program.source.InSweeps(c.callee.Pos())
}

// guard keeps a hand-written forward sweep from a run whose pushes are discarded, since it may pop them again.
func (s *shape) guard() {
	if s.call.leavesGenerated() {
		s.returnIf(s.Gen()+".Discarding("+s.tape+")", s.invoke(sweep.Sibling(s.call.callee, sweep.Primal)))
	}
}

func (s *shape) guarded(name string) {
	assign, results := s.capture()
	s.Printf("// %s calls %s, or its primal in an untaped run.", name, s.call.callee.Name())
	s.Printf("func %s%s {", name, s.signature())
	s.guard()
	s.Printf("%s%s", assign, s.invoke(s.call.callee))
	s.close(results)
}

// returnIf ends the helper with another call, if a condition holds.
func (s *shape) returnIf(condition, call string) {
	if len(s.results) > 0 {
		s.Printf("if %s {\nreturn %s\n}", condition, call)
	} else {
		s.Printf("if %s {\n%s\nreturn\n}", condition, call)
	}
}

func (s *shape) reverse(name string) {
	assign, results := s.capture()
	reversal := s.local("reversal")
	s.Printf("// %s calls %s, after replaying the forward call if that was checkpointed.", name, s.call.callee.Name())
	s.Printf("func %s%s {", name, s.signature())
	s.Printf("%s := %s.Replay(%s, %q)", reversal, s.Gen(), s.tape, sweep.Name(s.call.callee))
	s.Printf("%s%s", assign, s.invoke(s.call.callee))
	if s.Profile {
		s.Printf("%s.EndReverse(%s, %s.End())", s.Gen(), s.tape, reversal)
	} else {
		s.Printf("%s.End()", reversal)
	}
	s.close(results)
}

func (s *shape) close(results string) {
	if results != "" {
		s.Printf("return %s", results)
	}
	s.Printf("}\n")
}

// A checkpointer writes the two helpers of an active site.
type checkpointer struct {
	*shape
	site                   *Site
	variable, name, replay string
}

func (s *shape) checkpoint(site *Site) {
	title, verb := site.title(), "checkpoint"
	if !site.Active {
		verb = "measure"
	}
	c := checkpointer{s, site, s.Names.Fresh("site" + title), s.Names.Fresh(verb + title), s.Names.Fresh("replay" + title)}
	c.describeSite(c.variable, site)
	if c.advance(); site.Active {
		c.restore()
	}
}

// describeSite declares the variable that tells the runtime about a site or a loop.
func (w *rewriter) describeSite(name string, s *Site) {
	path, line := w.Position(s.Pos())
	w.Printf("var %s = &%s.Site{", name, w.Gen())
	w.Printf("ID: %q, Callee: %q, File: %q, Line: %d,", s.ID, s.Name(), w.Relative(path), line)
	w.Printf("Package: %q, Module: %q,", w.PkgPath, w.Module.Path)
	var flags []string
	for name, set := range map[string]bool{
		"Joint": s.joint, "Pinned": !s.joint && s.Pinned(), "Yields": s.yields(), "Listed": s.region != nil && s.saving() != nil,
		"Fragment": s.region != nil && !s.region.isLoop(), "Unmarked": s.Unmarked(), "Irreversible": s.Unmarked() && s.Hindrance() != "",
	} {
		if set {
			flags = append(flags, name+": true,")
		}
	}
	if slices.Sort(flags); flags != nil {
		w.Printf("%s", strings.Join(flags, " "))
	}
	if shape := s.Shape; shape != (binomial.Shape{}) {
		w.Printf("Shape: %s.Shape{Snapshots: %d, Block: %d, Tail: %d, Steps: %d},", w.Gen(), shape.Snapshots, shape.Block, shape.Tail, shape.Steps)
	}
	w.Printf("}\n")
}

func (c checkpointer) callback(name string) {
	if c.Profile {
		c.Printf("%s.%s(%s, %s)", c.Gen(), name, c.tape, c.variable)
	}
}

// advance writes the helper that stands in for the forward call.
func (c checkpointer) advance() {
	var params, args []string
	if c.site.joint {
		params, args = append(params, c.tape+" *"+c.Runtime()+".Tape"), append(args, c.tapeInScope(c.site.expr.Pos()))
	}
	snapshot := c.local("snapshot")
	holds := c.snapshot(snapshot)
	if m := c.site.saving(); m != nil && m.decl == nil {
		// The expressions belong to the caller's scope, so the caller passes them in a closure.
		save, closure := c.local("save"), c.callerSaves(m)
		params, args = append(params, fmt.Sprintf("%s func(*%s.Memory)", save, c.Gen())), append(args, closure.text)
		holds = fmt.Sprintf("%s(%s)\n", save, snapshot)
	}
	c.redirect(c.name, args...)

	if !c.site.Active {
		c.Printf("// %s is an inhibited call, which tells the profiler what a checkpoint would do.", c.name)
		c.Printf("func %s%s {", c.name, c.signature(params...))
		c.guard()
		c.taped(snapshot, holds)
		c.Printf("}\n")
		return
	}
	untaped := c.untapedRun()
	c.Printf("// %s pushes a snapshot and runs %s untaped.", c.name, sweep.Sibling(c.site.callee, sweep.Primal).Name())
	c.Printf("func %s%s {", c.name, c.signature(params...))
	if c.program.MayTape && !c.site.joint {
		c.Printf("if %s.MustTape(%s) {", c.Gen(), c.tape)
		c.tapedPlainly()
		c.Printf("}")
	}
	if c.Generated() {
		c.returnIf(c.Gen()+".Discarding("+c.tape+")", untaped)
	}
	if c.site.yields() {
		c.Printf("if %s.InTail(%s) {", c.Gen(), c.tape)
		c.taped(snapshot, holds)
		c.Printf("}")
	}
	c.callback("SNPWrite")
	start := fmt.Sprintf("%s.Checkpoint(%s, %s, %s%s)", c.Gen(), c.tape, c.variable, c.replay, c.instance())
	if holds != "" {
		start = snapshot + " := " + start
	}
	c.Printf("%s", start)
	for _, p := range c.arguments() {
		c.Printf("%s.PushArg(%s, %s)", c.Gen(), c.tape, p.name)
	}
	c.Append(holds)
	c.callback("BeginAdvance")
	results := c.run(untaped, false)
	c.callback("EndAdvance")
	c.close(results)
}

// arguments returns the parameters that a snapshot holds. A joint routine is given its own by the backward sweep.
func (c checkpointer) arguments() []param {
	if c.site.joint {
		return nil
	}
	return c.data()
}

// restore writes the function that replays the call.
func (c checkpointer) restore() {
	c.Printf("// %s pops the snapshot of %s, and has the call taped.", c.replay, c.name)
	c.Printf("func %s%s(%s *%s.Tape) {", c.replay, c.typeParamList(), c.tape, c.Runtime())
	c.callback("SNPRead")
	aside, holds := c.local("aside"), ""
	undo := !c.site.joint && !c.site.replay.Direct
	if undo && c.site.saving() == nil {
		holds = c.inputs(aside, effects.Aside, c.site).String()
	}
	start := fmt.Sprintf("%s.Restore(%s, %t)", c.Gen(), c.tape, undo)
	if holds != "" {
		start = aside + " := " + start
	}
	c.Printf("%s", start)
	for _, p := range slices.Backward(c.arguments()) {
		c.Printf("%s := %s.PopArg[%s](%s)", p.name, c.Gen(), c.Imports.Type(p.typ), c.tape)
	}
	c.Append(holds)
	c.callback("BeginReverse")
	if c.skipsDeadCode() {
		c.Printf("%s.SkipDead(%s)", c.Gen(), c.tape)
		c.callback("SampleDead")
	}
	if !c.site.joint {
		c.run(c.invoke(c.site.callee), true)
		if undo {
			c.Printf("%s.PutBack(%s)", c.Gen(), c.tape)
		}
		c.callback("TurnAt")
	}
	c.close("")
}

// skipsDeadCode reports whether the replay is to pass over what the backward sweep does
// not need. Under --verify it must not, since it is compared with the first run.
func (c checkpointer) skipsDeadCode() bool {
	return !c.Verify && c.site.replay.Direct && c.program.withDeadCode[c.site.key()]
}

// findDeadCode notes the forward sweeps of a generated file that ask what to do with their adjoint-dead code.
func (f *file) findDeadCode() {
	for _, decl := range f.AST.Decls {
		asks := func(call *ast.CallExpr) bool {
			fn := f.CalleeOf(call)
			return fn != nil && sweep.InRuntime(fn) && fn.Name() == "DeadCode"
		}
		if d, ok := decl.(*ast.FuncDecl); ok && d.Body != nil && len(d.Body.List) > 0 && code.Contains(d.Body.List[0], asks) {
			f.program.withDeadCode[sweep.Key(f.TypesInfo.Defs[d.Name].(*types.Func))] = true
		}
	}
}

// run writes a run of the callee, with what has to watch it, and returns the results that it keeps.
func (c checkpointer) run(call string, replay bool) string {
	after := ""
	if replay && c.site.handsOut() {
		end := c.local("end")
		c.Printf("%s := %s.Rerun(%s)", end, c.Gen(), c.tape)
		after = "\n" + end + "()"
	}
	verify := c.Verify && !c.site.joint
	if replay && !verify {
		c.Printf("%s%s", call, after)
		return ""
	}
	assign, results := c.capture()
	if verify {
		after += c.watch(replay, results)
	}
	c.Printf("%s%s%s", assign, call, after)
	return results
}

// snapshot returns the statements that fill the site's snapshot of memory.
func (c checkpointer) snapshot(memory string) string {
	if m := c.site.saving(); m != nil && m.decl != nil {
		return c.calleeSaves(m, memory).String()
	} else if m != nil {
		return ""
	}
	holds := c.inputs(memory, effects.Snapshot, c.site).String()
	if rest := c.inputs(memory, effects.ReadOnly, c.site).String(); rest != "" {
		holds += fmt.Sprintf("if %s.SavesAll(%s) {\n%s}\n", c.Gen(), c.tape, rest)
	}
	return holds
}

// inputs holds what is needed of a site's arguments and of package-level variables.
func (s *shape) inputs(memory string, need effects.Need, site *Site) *hold.Writer {
	h := hold.Into(memory, need, s.Imports, s.local)
	if site.replay.Direct && site.saving() == nil {
		h.UseParts(s.program.Parts[site.Function], s.inputNames())
	}
	for i, p := range s.params {
		if i < len(site.replay.Args) {
			h.References(p.name, p.typ, site.replay.Args[i])
		}
	}
	h.Globals(site.replay.Globals, func(v types.Object) bool {
		// Only the user's own variables can be changed by a caller that is not seen.
		return s.CanName(v) && (need != effects.ReadOnly || s.program.unitOf[v.Pkg()] != nil)
	})
	return h
}

// inputNames returns those of the receiver, if any, and the arguments other than the tape.
func (s *shape) inputNames() (names []string) {
	for _, p := range s.data() {
		names = append(names, p.name)
	}
	return names
}
