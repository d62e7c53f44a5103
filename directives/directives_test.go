package directives

import (
	"errors"
	"go/ast"
	"go/token"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

func exprs(texts ...string) []Expr {
	list := []Expr{}
	for _, text := range texts {
		list = append(list, Expr{Text: text})
	}
	return list
}

var valid = map[string]*Directive{
	"// an ordinary comment about $AD": nil,
	"// $ADDR is the address":          nil,
	"//$AD CHECKPOINT":                 {Kind: Checkpoint},
	"/* $ad NoCheckpoint */":           {Kind: NoCheckpoint},
	"//\t$AD\tcheckpoint-start":        {Kind: CheckpointStart},
	"// $AD CHECKPOINT-END // of flux": {Kind: CheckpointEnd},
	"// $AD CHECKPOINT save()":         {Kind: Checkpoint, Save: exprs()},

	"// $AD CHECKPOINT SAVE (a, s.v[f(i, 1):j])": {Kind: Checkpoint, Save: exprs("a", "s.v[f(i, 1):j]")},
	"// $AD BINOMIAL-CKP len(obs) + 1 5 -1 save(u)": {
		Kind: Binomial, Steps: Expr{Text: "len(obs) + 1"}, Snapshots: Expr{Text: "5"}, First: Expr{Text: "-1"}, Save: exprs("u"),
	},
	`// $AD BINOMIAL-CKP "n+1" d`: {Kind: Binomial, Steps: Expr{Text: "n+1"}, Snapshots: Expr{Text: "d"}},
	`// $AD FP-LOOP "u, m.v" adj_reduction=1e-12 adj_residual = 2 max_iter=50`: {
		Kind: FixedPoint, State: exprs("u", "m.v"), Reduction: 1e-12, Residual: 2, MaxIter: 50,
	},
}

func TestParse(t *testing.T) {
	for text, want := range valid {
		got, err := Parse(&ast.Comment{Slash: 1, Text: text})
		if diff := cmp.Diff(want, got, cmpopts.IgnoreTypes(token.NoPos)); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", text, err, diff)
		}
	}
}

func TestErrorsPointAtTheFaultAndSuggest(t *testing.T) {
	for _, c := range []struct{ text, at, want string }{
		{"// $AD CHEKPOINT", "//", "did you mean $AD CHECKPOINT?"},
		{"// $AD NO CHECKPOINT", "//", "did you mean $AD NOCHECKPOINT?"},
		{"// $AD checkpoint_start", "//", "did you mean $AD CHECKPOINT-START?"},
		{"// $ADCHECKPOINT", "//", "did you mean $AD CHECKPOINT?"},
		{"// $ AD CHECKPOINT", "//", "did you mean $AD CHECKPOINT?"},
		{"// $AD", "//", "not followed by a directive"},
		{"// $AD NOCHECKPOINT save(u)", "save", "unexpected"},
		{"// $AD CHECKPOINT sav(u)", "sav", "[save(a"},
		{"// $AD CHECKPOINT save(u", "save", "not closed"},
		{"// $AD CHECKPOINT save(u, v w)", "v w", "not a Go expression"},
		{"// $AD BINOMIAL-CKP n", "//", "number of snapshots"},
		{"// $AD BINOMIAL-CKP n 0", "0", "at least 1"},
		{"// $AD FP-LOOP max_iter=3", "//", "variables"},
		{"// $AD FP-LOOP u maxiter=3", "max", "did you mean max_iter?"},
		{"// $AD FP-LOOP u max_iter=2.5", "max", "positive integer"},
		{"// $AD FP-LOOP u adj_residual=NaN", "adj", "positive number"},
	} {
		_, err := Parse(&ast.Comment{Slash: 1, Text: c.text})
		e, ok := errors.AsType[*Error](err)
		if !ok || !strings.Contains(e.Cause+e.Remedy, c.want) || !strings.HasPrefix(c.text[e.Pos-1:], c.at) {
			t.Errorf("%s: got %#v, want %q at %q", c.text, err, c.want, c.at)
		}
	}
}

func FuzzParse(f *testing.F) {
	for text := range valid {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		d, _ := Parse(&ast.Comment{Slash: 1, Text: text})
		if d == nil {
			return
		}
		for _, e := range slices.Concat(d.Save, d.State, []Expr{d.Steps, d.Snapshots, d.First}) {
			if e.Text != "" && text[e.Pos-1] != e.Text[0] && !isSpace(e.Text[0]) {
				t.Errorf("%q is not at its position in %q", e.Text, text)
			}
		}
	})
}
