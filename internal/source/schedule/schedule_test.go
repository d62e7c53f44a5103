package schedule

import (
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestMatch(t *testing.T) {
	l := Label{ID: "ice.step/Grid.flux#2", Function: "ice.Grid.flux", Path: filepath.FromSlash("/m/ice/model.go"), Line: 42}
	for level, names := range map[Level]string{
		FunctionLevel: "flux Grid.flux ice.flux ice.Grid.flux (*Grid).flux fluxFwd",
		SiteLevel:     "ice.step/Grid.flux#2 ice.step/Grid.flux step/Grid.flux#2 model.go:42 ./ice/model.go:42:7",
		NoMatch:       "Flux lux step ice Mesh.flux ice.step/Grid.flux#1 model.go:4 del.go:42",
	} {
		for _, name := range Split(names) {
			if got := l.Match(name); got != level {
				t.Errorf("%s: got level %d, want %d", name, got, level)
			}
		}
	}
}

func TestEditsKeepWhatIsThere(t *testing.T) {
	for _, text := range []string{
		"version = 1 # mine\ndefault = \"nocheckpoint\"\n\n[schedule]\n\"p.a\" = \"checkpoint\"\n", // as the first release wrote it
		"\ufeff# mine\r\ndefault = 'nocheckpoint'\r\n[ schedule ]\r\n'p.a' = \"checkpoint\"",
		"default = \"nocheckpoint\" # mine\nschedule = { \"p.a\" = \"checkpoint\" }\n",
	} {
		dir := t.TempDir()
		read := func(content []byte) *Settings {
			if err := os.WriteFile(filepath.Join(dir, FileName), content, 0o666); err != nil {
				t.Fatal(err)
			}
			s, faults := Read(dir)
			if len(faults) > 0 {
				t.Fatalf("%q: %v", content, faults)
			}
			return s
		}
		s := read([]byte(text))
		if string(s.Content()) != text {
			t.Errorf("%q changed with no edit", text)
		}
		s.Schedule["p.b"] = Inhibited
		s.SetProfiling(false)
		edited := s.Content()
		s = read(edited)
		if !maps.Equal(s.Schedule, map[string]State{"p.a": Active, "p.b": Inhibited}) || s.Profiling() || s.Default != Inhibited || !strings.Contains(string(edited), "# mine") {
			t.Errorf("%q became %q", text, edited)
		}
	}
}
