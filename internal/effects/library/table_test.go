package library

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"encoding/json"
	"fmt"
	"go/token"
	"go/types"
	"io"
	"log"
	"log/slog"
	"maps"
	"path"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"weak"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/ssa/ssautil"

	"github.com/adprof/adprof/internal/effects/shape"
	"github.com/adprof/adprof/internal/source/sweep"
)

// reflective lists the packages that reach their arguments by reflection, which no reading of the source can follow.
// TestReflectiveRules runs them instead.
var reflective = []string{"fmt", "log", "log/slog", "testing", "reflect", "internal/reflectlite", "encoding/gob", "encoding/json"}

var bigResults = []string{"Float.Int z", "Float.MantExp mant", "Float.Rat z", "Int.DivMod m", "Int.GCD x", "Int.GCD y", "Int.QuoRem r"}

// Every parameter that a rule says is not written, or not kept, is followed through the library's source.
func TestRulesAgreeWithTheSource(t *testing.T) {
	t.Parallel()
	paths := slices.DeleteFunc(slices.Sorted(maps.Keys(table)), func(p string) bool {
		// There is nothing to check where the worst is assumed of a whole package.
		return strings.HasPrefix(p, sweep.Runtime) || table[p][0].patterns == "*" && table[p][0].Keeper == Any
	})
	loaded, err := packages.Load(&packages.Config{Mode: packages.LoadAllSyntax}, paths...)
	if err != nil {
		t.Fatal(err)
	}
	prog, _ := ssautil.AllPackages(loaded, ssa.InstantiateGenerics)
	opaque, followed := Packages{}, 0
	for _, p := range loaded {
		opaque[p.Types] = true
		functions := sweep.Functions(p.Types)
		checkPatterns(t, p.Types, functions)
		for name, f := range functions {
			rule := opaque.RuleFor(f, nil)
			if !f.Exported() || !token.IsExported(name) && p.PkgPath != "encoding/binary" || rule.Keeper != 0 || slices.Contains(reflective, p.PkgPath) {
				continue
			}
			for i, input := range sweep.Inputs(f.Signature()) {
				if !holdsAddresses(input.Type()) || i == 0 && f.Signature().Recv() != nil && rule.Writes(0) {
					continue
				}
				followed++
				u := (&follower{known: map[parameter]*usageOfParameter{}}).follow(prog.FuncValue(f), i)
				if u.writtenAt != nil && !rule.Writes(i) {
					t.Errorf("%s.%s may write to %s, in %s", p.PkgPath, name, input.Name(), u.writtenAt)
				}
				// A big number that receives a result is stored in itself, which the follower cannot tell from keeping it.
				if u.keptAt != nil && (p.PkgPath != "math/big" || !slices.Contains(bigResults, name+" "+input.Name())) {
					t.Errorf("%s.%s may keep %s, in %s", p.PkgPath, name, input.Name(), u.keptAt)
				}
			}
		}
	}
	if followed < 200 {
		t.Errorf("only %d parameters were followed", followed)
	}

	// The check must be able to fail.
	buffer := sweep.Functions(prog.ImportedPackage("bytes").Pkg)
	f := &follower{known: map[parameter]*usageOfParameter{}}
	if f.follow(prog.FuncValue(buffer["Buffer.Read"]), 1).writtenAt == nil || f.follow(prog.FuncValue(buffer["Reader.Reset"]), 1).keptAt == nil {
		t.Error("the source does not show that Buffer.Read writes its argument, or that Reader.Reset keeps it")
	}
}

func checkPatterns(t *testing.T, p *types.Package, functions map[string]*types.Func) {
	t.Helper()
	names := slices.Collect(maps.Keys(functions))
	for _, name := range p.Scope().Names() {
		if iface, ok := p.Scope().Lookup(name).Type().Underlying().(*types.Interface); ok {
			for m := range iface.Methods() {
				names = append(names, name+"."+m.Name())
			}
		}
	}
	for _, r := range table[p.Path()] {
		for pattern := range strings.FieldsSeq(r.patterns) {
			if !slices.ContainsFunc(names, func(name string) bool { matched, _ := path.Match(pattern, name); return matched }) {
				t.Errorf("nothing in %s matches %s", p.Path(), pattern)
			}
		}
	}
}

func holdsAddresses(t types.Type) bool {
	_, function := t.Underlying().(*types.Signature)
	return shape.HasReferences(t) && !function
}

type parameter struct {
	fn *ssa.Function
	i  int
}

type usageOfParameter struct {
	writtenAt, keptAt *ssa.Function
	returned          bool
}

// A follower follows all the references that are derived from a parameter. It shares nothing with the analysis that the rules are for.
type follower struct {
	known map[parameter]*usageOfParameter
}

func (f *follower) follow(fn *ssa.Function, i int) *usageOfParameter {
	if u := f.known[parameter{fn, i}]; u != nil {
		return u
	}
	u := &usageOfParameter{}
	f.known[parameter{fn, i}] = u
	if fn.Pkg != nil {
		fn.Pkg.Build()
	}
	if len(fn.Blocks) == 0 || fn.Pkg != nil && slices.Contains(reflective, fn.Pkg.Pkg.Path()) {
		return u // Assembly and system calls, which the rules reach only with buffers that they read.
	}
	start := slices.Concat(valuesOf(fn.Params), valuesOf(fn.FreeVars))[i]
	derived, holders := []ssa.Value{start}, map[ssa.Value]bool{}
	add := func(v ssa.Value, holder bool) {
		_, tuple := v.Type().(*types.Tuple)
		if !slices.Contains(derived, v) && (tuple || shape.HasReferences(v.Type())) {
			derived, holders[v] = append(derived, v), holder
		}
	}
	holders[start] = i >= len(fn.Params)
	for k := 0; k < len(derived); k++ {
		for _, user := range *derived[k].Referrers() {
			f.use(u, user, derived[k], holders[derived[k]], add)
		}
	}
	return u
}

func valuesOf[V ssa.Value](list []V) (values []ssa.Value) {
	for _, v := range list {
		values = append(values, v)
	}
	return values
}

// use notes what an instruction does with a derived value. A holder is the address of the function's own variable that has one.
func (f *follower) use(u *usageOfParameter, instr ssa.Instruction, v ssa.Value, holder bool, add func(v ssa.Value, holder bool)) {
	switch instr := instr.(type) {
	case *ssa.Store:
		if instr.Addr == v && !holder {
			u.writtenAt = instr.Parent()
		} else if own := ownVariable(instr.Addr); instr.Val == v && own != nil {
			add(own, true)
		} else if instr.Val == v {
			u.keptAt = instr.Parent()
		}
	case *ssa.MapUpdate:
		u.writtenAt = instr.Parent()
	case *ssa.Return:
		u.returned = true
	case *ssa.UnOp:
		add(instr, false)
	case *ssa.MakeClosure:
		closure := instr.Fn.(*ssa.Function)
		u.join(f.follow(closure, len(closure.Params)+slices.Index(instr.Bindings, v)), false)
	case ssa.CallInstruction:
		f.call(u, instr, v, holder, add)
	case ssa.Value:
		add(instr, holder)
	}
}

func (f *follower) call(u *usageOfParameter, instr ssa.CallInstruction, v ssa.Value, holder bool, add func(v ssa.Value, holder bool)) {
	common := instr.Common()
	for i, arg := range common.Args {
		builtin, _ := common.Value.(*ssa.Builtin)
		switch {
		case arg != v:
		case builtin != nil && i == 0 && !holder && slices.Contains([]string{"append", "copy", "clear", "delete"}, builtin.Name()):
			u.writtenAt = instr.Parent()
		case common.StaticCallee() != nil:
			inner := f.follow(common.StaticCallee(), i)
			if u.join(inner, holder); inner.returned && instr.Value() != nil {
				add(instr.Value(), holder)
			}
		}
	}
}

func (u *usageOfParameter) join(inner *usageOfParameter, holder bool) {
	if inner.writtenAt != nil && !holder {
		u.writtenAt = inner.writtenAt
	}
	if inner.keptAt != nil {
		u.keptAt = inner.keptAt
	}
}

// ownVariable returns the new variable or array that an address is in, or nil.
func ownVariable(address ssa.Value) ssa.Value {
	switch v := address.(type) {
	case *ssa.FieldAddr:
		return ownVariable(v.X)
	case *ssa.IndexAddr:
		return ownVariable(v.X)
	case *ssa.Slice:
		return ownVariable(v.X)
	case *ssa.Alloc, *ssa.MakeSlice:
		return v
	}
	return nil
}

// The functions that show a value by reflection must leave it as it is, and let go of it.
func TestReflectiveRules(t *testing.T) {
	type state struct{ U []float64 }
	calls := map[string]func(*state){
		"fmt.Sprint":        func(s *state) { _ = fmt.Sprint(s) },
		"fmt.Fprintf":       func(s *state) { fmt.Fprintf(io.Discard, "%v", s.U) },
		"fmt.Appendf":       func(s *state) { _ = fmt.Appendf(nil, "%v", s) },
		"log.Print":         func(s *state) { log.New(new(bytes.Buffer), "", 0).Print(s) },
		"slog.Info":         func(s *state) { slog.New(slog.NewTextHandler(io.Discard, nil)).Info("", "s", s) },
		"reflect.DeepEqual": func(s *state) { reflect.DeepEqual(s, &state{}) },
		"json.Marshal":      func(s *state) { _, _ = json.Marshal(s) },
		"gob.Encode":        func(s *state) { _ = gob.NewEncoder(io.Discard).Encode(s) },
		"binary.Write":      func(s *state) { _ = binary.Write(io.Discard, binary.LittleEndian, s.U) },
	}
	for name, call := range calls {
		s := &state{[]float64{1, 2, 3}}
		if call(s); !slices.Equal(s.U, []float64{1, 2, 3}) {
			t.Errorf("%s writes to its argument", name)
		}
		first := weak.Make(&s.U[0])
		if runtime.GC(); first.Value() != nil {
			t.Errorf("%s keeps its argument", name)
		}
	}
}
