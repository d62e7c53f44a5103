package load

import (
	"encoding/json"
	"errors"
	"fmt"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/internal/source/sweep"
)

// An Env is the go command's view of a directory.
type Env struct {
	GOARCH, GOFLAGS, GOMOD, GOWORK string

	dir string
}

// ReadEnv asks the go command about dir, which must lie in a module or workspace.
func ReadEnv(dir string) (*Env, error) {
	cmd := exec.Command("go", "env", "-json", "GOARCH", "GOFLAGS", "GOMOD", "GOWORK")
	cmd.Dir = dir
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return nil, goFailed(errors.New(string(exit.Stderr)))
	} else if err != nil {
		return nil, diag.New("cannot run the go command: "+err.Error(), "install Go, and put it on your PATH")
	}
	env := &Env{dir: dir}
	if err := json.Unmarshal(out, env); err != nil {
		return nil, goFailed(err)
	}
	if env.GOMOD == os.DevNull {
		env.GOMOD = ""
	}
	if env.GOMOD == "" && !env.InWorkspace() {
		return nil, diag.New("this directory is not in a Go module", "change to your module, or make one: go mod init example.com/model")
	}
	return env, nil
}

// Vendor returns the command that refreshes the vendor folder, or "" if the build has none.
func (env *Env) Vendor() string {
	file, command := env.GOMOD, "go mod vendor"
	if env.InWorkspace() {
		file, command = env.GOWORK, "go work vendor"
	}
	if _, err := os.Stat(filepath.Join(filepath.Dir(file), "vendor", "modules.txt")); err != nil {
		return ""
	}
	return command
}

// InWorkspace reports whether a go.work file applies.
func (env *Env) InWorkspace() bool { return env.GOWORK != "" && env.GOWORK != "off" }

// initRemedy says how to make the runtime importable.
func (env *Env) initRemedy() string {
	if env.Vendor() != "" {
		return "run adprof init, and then " + env.Vendor()
	}
	return "run adprof init"
}

// quotedField matches a flag in GOFLAGS. As for the go command, quotes count only around a whole one.
var quotedField = regexp.MustCompile(`'[^']*'|"[^"]*"|\S+`)

func (env *Env) config(mode packages.LoadMode) *packages.Config {
	// A -tags flag replaces the one in GOFLAGS, so it must repeat it.
	tags := SourceTag
	for _, flag := range quotedField.FindAllString(env.GOFLAGS, -1) {
		if list, ok := strings.CutPrefix(strings.TrimLeft(strings.Trim(flag, `'"`), "-"), "tags="); ok {
			tags = SourceTag + "," + strings.Join(strings.Fields(list), ",")
		}
	}
	return &packages.Config{Mode: mode, Dir: env.dir, BuildFlags: []string{"-tags=" + tags}}
}

// List returns the names and files of the user's packages that a request names, whether or not they compile.
func (env *Env) List(req Request) ([]*packages.Package, error) {
	cfg := env.config(packages.NeedName | packages.NeedFiles | packages.NeedModule)
	if req.Deps {
		cfg.Mode |= packages.NeedImports | packages.NeedDeps
		cfg.Tests = req.Tests
	}
	var patterns []string
	for _, arg := range req.Patterns {
		patterns = append(patterns, Pattern(arg))
	}
	roots, err := packages.Load(cfg, patterns...)
	if err != nil {
		return nil, goFailed(err)
	}
	var faults diag.List
	for _, p := range roots {
		if p.Module == nil && len(p.Errors) > 0 || len(p.GoFiles) == 0 && len(p.Errors) > 0 && !req.Tests {
			faults.Add(token.Position{}, p.Errors[0].Msg, env.unmatched(req.Patterns))
		} else if p.Module == nil || !p.Module.Main {
			faults.Add(token.Position{}, p.PkgPath+" is not in your module, so adprof cannot change it", "name one of your own packages")
		}
	}
	var own []*packages.Package
	for p := range packages.Postorder(roots) {
		if Own(p) && p.ID == p.PkgPath && !strings.HasSuffix(p.ID, ".test") {
			own = append(own, p)
		}
	}
	if len(own) == 0 && len(faults) == 0 {
		faults.Add(token.Position{}, "no package matches "+strings.Join(req.Patterns, " "), env.unmatched(req.Patterns))
	}
	if len(faults) == 0 && req.Main && (len(roots) > 1 || roots[0].Name != "main") {
		faults.Add(token.Position{}, patterns[0]+" is not one main package", "name the program to run, or profile a package's tests with adprof test")
	}
	return own, faults.Err()
}

// unmatched returns the remedy for patterns that match no package of the user's.
func (env *Env) unmatched(patterns []string) string {
	for _, pattern := range patterns {
		dir := strings.TrimSuffix(Pattern(pattern), "/...")
		if !filepath.IsAbs(dir) {
			dir = filepath.Join(env.dir, dir)
		}
		if other, err := ReadEnv(dir); err == nil && other.GOMOD != env.GOMOD && other.GOMOD != "" {
			return diag.Relative(filepath.Dir(other.GOMOD)) + " is a module of its own: " + JoinModules
		}
	}
	return "name a package as the go command does: ./ice, or ./... for all"
}

// JoinModules is the remedy for a package that is in another module on this machine.
const JoinModules = "run adprof there, or put both modules in a go.work"

// Pattern returns the pattern that an argument means. The go command would
// take a file for a package of its own, outside the module.
func Pattern(arg string) string {
	if !strings.HasSuffix(arg, ".go") {
		return arg
	} else if filepath.IsAbs(arg) {
		return filepath.Dir(arg)
	}
	return "./" + filepath.Dir(arg)
}

// ModulePath returns the path of the module around dir, or "".
func ModulePath(dir string) string {
	env, err := ReadEnv(dir)
	if err != nil {
		return ""
	}
	data, _ := os.ReadFile(env.GOMOD) // In a workspace there may be none.
	return modfile.ModulePath(data)
}

func goFailed(err error) error {
	message := err.Error()
	if _, stderr, ok := strings.Cut(message, "stderr: "); ok {
		message = stderr
	}
	return diag.New(strings.TrimSpace(message), "adprof needs the go command to work here: try go list ./...")
}

var position = regexp.MustCompile(`^(.*?):(\d+)(?::(\d+))?$`)

// found reports whether a package exists. One that does not may still list a file, the one that imports it.
func found(p *packages.Package) bool { return p != nil && p.Dir != "" && len(p.GoFiles) > 0 }

// addFaults adds the faults of a package that does not compile. After a syntax
// error or a missing import the type checker's complaints are only echoes, and are left out.
func (env *Env) addFaults(faults *diag.List, p *packages.Package) {
	missing := false
	for _, f := range p.Syntax {
		for _, spec := range f.Imports {
			path := importPath(spec)
			if q := p.Imports[path]; path == sweep.Runtime && !found(q) {
				faults.Add(p.Fset.Position(spec.Path.Pos()), "this module cannot import "+sweep.Runtime, env.initRemedy())
				missing = true
			}
		}
	}
	if missing || len(p.Errors) == 0 || strings.HasPrefix(p.ID, sweep.Runtime) && !found(p) {
		return
	}
	unparsed := slices.ContainsFunc(p.Errors, func(e packages.Error) bool { return e.Kind == packages.ParseError })
	for _, e := range p.Errors {
		if !unparsed || e.Kind == packages.ParseError {
			faults.Add(parsePosition(e.Pos), e.Msg, "")
		}
	}
	(*faults)[len(*faults)-1].Remedy = fmt.Sprintf("adprof needs code that compiles: go build -tags %s %s", SourceTag, p.ID)
}

func parsePosition(s string) token.Position {
	m := position.FindStringSubmatch(s)
	if m == nil {
		return token.Position{}
	}
	line, _ := strconv.Atoi(m[2])
	column, _ := strconv.Atoi(m[3])
	return token.Position{Filename: m[1], Line: line, Column: column}
}
