package schedule

import (
	"go/token"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/adprof/adprof/internal/source/diag"
)

// A name means the same in adprof.toml as on the command line.
func FuzzNames(f *testing.F) {
	f.Add("flux, (*Grid).flux ice.step/Grid.flux#2\tmodel.go:42:7,fluxFwd step/Grid.flux")
	l := Label{ID: "ice.step/Grid.flux#2", Function: "ice.Grid.flux", Path: "/m/ice/model.go", Line: 42}
	f.Fuzz(func(t *testing.T, text string) {
		for _, name := range Split(text) {
			if again := Split(name); !slices.Equal(again, []string{name}) {
				t.Errorf("%q splits into %q", name, again)
			}
			s := &Settings{Values: Values{Schedule: map[string]State{name: Inhibited}}}
			s.index()
			for _, level := range []Level{FunctionLevel, SiteLevel} {
				if found := s.Lookup(l, level) == Inhibited; found != (l.Match(name) == level) {
					t.Errorf("%q matches at level %d, but looking it up at %d gives %t", name, l.Match(name), level, found)
				}
			}
			if _, remedy := Unknown(name, []Label{l}); !strings.HasPrefix(remedy, "did you mean") {
				t.Errorf("%q has the remedy %q", name, remedy)
			}
		}
	})
}

// A file is refused with a position, or else an edit changes just what it is meant to.
func FuzzSettings(f *testing.F) {
	f.Add([]byte("version = 1 # mine\nheads = [\n\"F\",\n]\n\n[schedule]\n\"p.a\" = \"checkpoint\"\n[snapshots]\nloop = 3\n"), "p.b")
	f.Add([]byte("\ufeffprofile = true\r\nschedule = { a = 'nocheckpoint' }\r\n[externals.f]\r\nreads = ['x']\r\nnonlinear = []\r\ndepends.y = ['x']"), "a")
	f.Add([]byte("schedule.a = 'checkpoint'\n[externals.'p.f']\nwrites = ['x']\nform = 'joint'\n"), "p.é/f#1")
	f.Fuzz(func(t *testing.T, raw []byte, name string) {
		s, faults := parse(FileName, raw)
		for _, fault := range faults {
			if !fault.Pos.IsValid() || fault.Remedy == "" {
				t.Errorf("%q: the fault lacks a position or a remedy: %v", raw, fault)
			}
		}
		// Commands record only names that are made of identifiers.
		if len(faults) > 0 || !token.IsIdentifier(strings.NewReplacer(".", "", "/", "", "#", "").Replace(name)) {
			return
		}
		if s.ownSpecs(new(diag.List)); string(s.Content()) != string(raw) {
			t.Errorf("%q changed with no edit", raw)
		}
		s.SetProfiling(!s.Profiling())
		maps.DeleteFunc(s.Schedule, func(_ string, state State) bool { return state == Inhibited })
		s.Schedule[name], s.Snapshots[name], s.Heads = Inhibited, 2, append(s.Heads, name)
		edited, faults := parse(FileName, s.Content())
		// An empty list and a missing one mean different things in a spec.
		same := func(a, b External) bool {
			return (a.Nonlinear == nil) == (b.Nonlinear == nil) && slices.Equal(a.Nonlinear, b.Nonlinear) && slices.Equal(a.Reads, b.Reads) && slices.Equal(a.Writes, b.Writes)
		}
		if len(faults) > 0 || !maps.Equal(edited.entries(), s.entries()) || !maps.EqualFunc(edited.Externals, s.Externals, same) {
			t.Errorf("%q became %q: %v", raw, s.Content(), faults)
		}
	})
}
