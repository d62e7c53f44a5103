package head

import (
	"slices"
	"testing"
)

// A head is recorded in adprof.toml as String spells it, so that must read back the same.
func FuzzParseSpec(f *testing.F) {
	for _, text := range []string{"F", " (*Model).Coût ", "ice.Step(u, Step) / (u,k)", "F()/(x)", "F(a/b)/(c)"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := ParseSpec(text)
		if err != nil {
			return
		}
		again, err := ParseSpec(s.String())
		if err != nil || s.Name == "" || again.Name != s.Name || !slices.Equal(again.Inputs, s.Inputs) || !slices.Equal(again.Outputs, s.Outputs) {
			t.Errorf("%q is read as %#v, and then as %#v: %v", text, s, again, err)
		}
	})
}
