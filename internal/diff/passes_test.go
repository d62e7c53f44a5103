package diff

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"github.com/adprof/adprof/internal/diff/head"
	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/testkit/snippet"
)

var update = flag.Bool("update", false, "rewrite what follows each arrow in testdata")

const arrow = "=>\n"

// A view says what the archive of a pass shows.
type view struct {
	// tree picks what is printed of each function after the pass: after its first run if first is set, and otherwise its last.
	tree  func(*ir.Func) *ir.Block
	first bool
	// result is for a pass that makes something other than a tree.
	result func(*Result) string
}

func primal(f *ir.Func) *ir.Block       { return f.Body }
func forwardSweep(f *ir.Func) *ir.Block { return f.Forward }
func backward(f *ir.Func) *ir.Block     { return f.Backward }
func notes(r *Result) string            { return strings.Join(append(r.Notes, ""), "\n") }

func both(f *ir.Func) *ir.Block { return &ir.Block{Stmts: []ir.Stmt{f.Forward, f.Backward}} }

func fused(f *ir.Func) *ir.Block {
	if f.Fused == nil {
		return &ir.Block{}
	}
	return &ir.Block{Stmts: []ir.Stmt{f.Fused.Forward, f.Fused.Backward}}
}

var views = map[string]view{
	"lower":     {tree: primal, first: true},
	"suffix":    {tree: primal, first: true},
	"recompute": {tree: primal, first: true},
	"activate":  {tree: primal},
	"inline":    {tree: primal},
	"unroll":    {tree: primal},
	"propagate": {tree: primal},
	"split":     {tree: primal},
	"cursors":   {tree: primal},
	"volatile":  {tree: primal},
	"retain":    {tree: primal},
	"infinite":  {tree: primal},
	"derive":    {tree: backward},
	"sums":      {tree: backward},
	"shadows":   {tree: backward},
	"declare":   {tree: backward},
	"forward":   {tree: forwardSweep},
	"dead":      {tree: forwardSweep},
	"skip":      {tree: backward},
	"unmark":    {tree: forwardSweep},
	"initial":   {tree: backward},
	"windows":   {tree: both},
	"bands":     {tree: backward},
	"fuse":      {tree: fused},
	"grain":     {result: listCalls},
	"ranges":    {result: listParts},
	"needs":     {result: listNeeds},
	"record":    {result: listPlan},
	"capacity":  {result: notes},
	"cycles":    {result: notes},
	"emit":      {result: func(r *Result) string { return string(r.Files["p"].Content) }},
}

// Each section of testdata/PASS.txtar is a program whose head is F, an arrow, and what the pass makes of it.
func TestPasses(t *testing.T) {
	packages, _ := filepath.Glob("pass/*")
	for _, folder := range packages {
		if _, ok := views[filepath.Base(folder)]; !ok {
			t.Errorf("%s has no view, and so no tests", folder)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(views)) {
		path := filepath.Join("testdata", name+".txtar")
		archive, err := txtar.ParseFile(path)
		if err != nil || len(archive.Files) == 0 {
			t.Fatalf("%s has no sections: %v", path, err)
		}
		for i, section := range archive.Files {
			t.Run(name+"/"+section.Name, func(t *testing.T) {
				source, want, _ := strings.Cut(string(section.Data), arrow)
				got := show(t, source, name)
				if archive.Files[i].Data = []byte(source + arrow + got); got != want && !*update {
					t.Errorf("%sgot:\n%swant:\n%s", source, got, want)
				}
			})
		}
		if *update {
			if err := os.WriteFile(path, txtar.Format(archive), 0o666); err != nil {
				t.Fatal(err)
			}
		}
	}
}

var shownInGuide = regexp.MustCompile("(?s)```text\nafter (\\w+):\n.*?```")

// The guide for contributors follows its first program through the passes.
func TestGuide(t *testing.T) {
	const path = "../../docs/architecture.md"
	guide, err := os.ReadFile(path)
	if err != nil || !shownInGuide.Match(guide) {
		t.Fatalf("%s shows no pass: %v", path, err)
	}
	_, source, _ := strings.Cut(string(guide), "```go\n")
	source, _, _ = strings.Cut(source, "```")
	fresh := shownInGuide.ReplaceAllStringFunc(string(guide), func(shown string) string {
		pass := shownInGuide.FindStringSubmatch(shown)[1]
		got := "```text\nafter " + pass + ":\n" + show(t, source, pass) + "```"
		if got != shown && !*update {
			t.Errorf("the guide has\n%s\nwhere it should have\n%s", shown, got)
		}
		return got
	})
	if *update {
		if err := os.WriteFile(path, []byte(fresh), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

// show returns what a pass makes of a program, or why that is refused.
func show(t *testing.T, source, pass string) string {
	t.Helper()
	prog, v, trees := snippet.Load(t, source), views[pass], map[*ir.Func]string{}
	h, fault := head.Spec{Name: "F"}.Resolve(prog.Packages[0])
	if fault != nil {
		t.Fatal(fault)
	}
	var funcs []*ir.Func // The program loses those that are inlined.
	r, err := generate(prog, []*head.Head{h}, Options{}, func(after string, f *ir.Func) {
		if !slices.Contains(funcs, f) {
			funcs = append(funcs, f)
		}
		if err := f.Check(); err != nil {
			t.Fatalf("after %s: %v", after, err)
		}
		if after == pass && v.tree != nil && (!v.first || trees[f] == "") {
			trees[f] = f.Print(v.tree(f))
		}
	})
	switch {
	case err != nil:
		return err.Error() + "\n"
	case v.result != nil:
		return v.result(r)
	}
	var text string
	for _, f := range funcs {
		text += trees[f]
	}
	return text
}

// listing returns a line for each statement of the primal about which describe has anything to say.
func listing(r *Result, describe func(ir.Stmt) []string) (text string) {
	for _, f := range r.compilation.IR.Funcs {
		ir.Each(f.Body, func(s ir.Stmt) {
			if facts := describe(s); len(facts) > 0 {
				text += fmt.Sprintf("%s: %s\n", r.compilation.SpellerOf(f).Quote(s.Common().Pos, s.Common().End), strings.Join(facts, "; "))
			}
		})
	}
	return text
}

// holding returns the facts that hold, in order.
func holding(facts map[string]bool) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(facts)), func(fact string) bool { return !facts[fact] })
}

func names(vars []*ir.Var) string {
	return gosource.Joined(vars, func(v *ir.Var) string { return v.Name })
}

func listNeeds(r *Result) string {
	n := r.compilation.needs
	return listing(r, func(s ir.Stmt) []string {
		facts := map[string]bool{"reads " + names(n.Vars[s]): n.Vars[s] != nil, "pops the way": n.Ways[s] > 0}
		for _, operand := range ir.Operands(s) {
			operand.Walk(func(e *ir.Expr) { facts["evaluates "+e.String()] = facts["evaluates "+e.String()] || n.Evaluated[e] })
		}
		return holding(facts)
	})
}

func listPlan(r *Result) string {
	p := r.compilation.plan
	return listing(r, func(s ir.Stmt) []string {
		facts := map[string]bool{"first pushes " + names(p.Before[s]): p.Before[s] != nil, "pushes what it overwrites": p.Overwritten[s]}
		for _, v := range s.Common().Defines {
			facts[v.Name+" is pushed at the end of its scope"] = p.Saved[v]
		}
		switch s := s.(type) {
		case *ir.Assign:
			facts["is stepped back"] = p.Undone[s]
		case *ir.Keep:
			facts["is kept"], facts["is a work array"] = p.Kept[s], p.Reused(s)
		case *ir.Grow:
			facts["is kept"] = p.Appended[s]
		case *ir.Loop:
			facts["pushes in bulk"] = p.Spans[s] != nil
		case *ir.Call:
			around := p.Around[s]
			facts["saves for earlier adjoints"], facts["saves inputs"], facts["saves outputs"] = !around.Earlier.Empty(), !around.Inputs.Empty(), !around.Outputs.Empty()
		}
		return holding(facts)
	})
}

func listCalls(r *Result) (text string) {
	for _, c := range r.Calls {
		if !c.Inlined {
			text += fmt.Sprintf("%s: %s\n", c.ID, cmp.Or(c.Fine, "a checkpoint"))
		}
	}
	return text
}

func listParts(r *Result) (text string) {
	for _, callee := range slices.Sorted(maps.Keys(r.Parts)) {
		for _, p := range r.Parts[callee] {
			text += fmt.Sprintf("%s, %s: touches %v, fills %v\n", callee, p.Slice, p.Touched, p.Filled)
		}
	}
	return text
}
