// Package snippet loads a few lines of Go for a test, in milliseconds and without the go command.
package snippet

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"testing"

	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/sweep"
)

// stubs has the declarations that programs may use, by the name of their package.
var stubs = map[string]string{
	"ad": `type Tape struct{ n int }
		func (*Tape) PushFloat64(float64); func (*Tape) PopFloat64() float64; func (*Tape) Close()
		func Push[T any](*Tape, T) {}; func Pop[T any](*Tape) T {}
		func Function[F any](f F, forward, backward any) {}; func Closure[F any](t *Tape, f F, forward, backward any) {}
		func Captures[F any](t *Tape, f F, variables ...any) {}; func Forward[S, F any](*Tape, F) S {}`,
	"errors": `func As(error, any) bool`,
	"flag":   `func IntVar(*int, string, int, string); func Parse()`,
	"fmt":    `func Println(...any) (int, error); func Sprint(...any) string`,
	"log":    `func Fatal(...any); func Panic(...any)`,
	"math": `func Sin(float64) float64; func Cos(float64) float64; func Exp(float64) float64; func Sqrt(float64) float64
		func Floor(float64) float64; func Float64bits(float64) uint64; func Float64frombits(uint64) float64`,
	"os":      `func Exit(int)`,
	"reflect": `type Value struct{ p *int }; func ValueOf(any) Value; func (Value) SetInt(int64)`,
	"sync":    `type WaitGroup struct{ n int }; func (*WaitGroup) Go(func()); func (*WaitGroup) Wait(); func (*WaitGroup) Add(int); func (*WaitGroup) Done()`,
}

// Load returns the program of some declarations, as the file p.go. It adds a package clause and imports without changing their lines.
func Load(t *testing.T, source string) *load.Program {
	t.Helper()
	var texts []load.Text
	header := "package p;"
	for _, name := range slices.Sorted(maps.Keys(stubs)) {
		if regexp.MustCompile(`\b` + name + `\.[A-Z]`).MatchString(source) {
			path := name
			if name == "ad" {
				path = sweep.Runtime
			}
			texts = append(texts, load.Text{Path: path, Source: "package " + name + ";" + stubs[name]})
			header += fmt.Sprintf("import %q;", path)
		}
	}
	prog, err := load.FromText(append(texts, load.Text{Path: "p", Source: header + source})...)
	if err != nil {
		t.Fatal(err)
	}
	return prog
}
