// Package directives parses the $AD comments that steer adprof.
//
//	// $AD CHECKPOINT save(u, m.depth[i:j])
//	stepFwd(t, m, u)
//
// Both comment forms and any letter case are accepted. The package checks a
// directive's spelling; what it stands on is for its caller to check.
package directives

import (
	"fmt"
	"go/ast"
	"go/token"
	"regexp"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/source/diag"
)

// A Kind is a directive's keyword.
type Kind string

// The kinds of directive.
const (
	Checkpoint      Kind = "CHECKPOINT"
	NoCheckpoint    Kind = "NOCHECKPOINT"
	CheckpointStart Kind = "CHECKPOINT-START"
	CheckpointEnd   Kind = "CHECKPOINT-END"
	Binomial        Kind = "BINOMIAL-CKP"
	FixedPoint      Kind = "FP-LOOP"
	NoTune          Kind = "NOTUNE"
)

var usage = map[Kind]string{
	Checkpoint:      " [save(a, s.v[i:j])]",
	NoCheckpoint:    "",
	CheckpointStart: " [save(a, s.v[i:j])]",
	CheckpointEnd:   "",
	NoTune:          "",
	Binomial:        " n d [first] [save(a, s.v[i:j])]",
	FixedPoint:      ` "u,v" [adj_reduction=r] [adj_residual=r] [max_iter=k]`,
}

// A Directive is one parsed comment. Fields that do not apply to its kind, or
// that were not given, are zero.
type Directive struct {
	Kind Kind
	Pos  token.Pos

	// Save replaces the inferred snapshot. After save() it is empty but not nil.
	Save []Expr

	// Of a binomial loop: the bound on its steps, the number of snapshots, and the first step's index.
	Steps, Snapshots, First Expr

	// Of a fixed-point loop: its state, and when its adjoint stops.
	State               []Expr
	Reduction, Residual float64
	MaxIter             int
}

// An Expr is the text of a Go expression that is known to parse.
type Expr struct {
	Text string
	Pos  token.Pos
}

// An Error is a directive that cannot be understood.
type Error struct {
	Pos           token.Pos
	Cause, Remedy string
}

func (e *Error) Error() string { return e.Cause }

// opening matches up to a directive's keyword. "$ADDR" is some other variable,
// but "$ADCHECKPOINT" and "$ AD" are slips that must not pass for comments.
var opening = regexp.MustCompile(`(?i)^/[/*][\s/*!]*(\$\s*AD)(\b|_|(?:no)?checkp|binom|fp-)`)

// Parse returns the directive in a comment, or nil if it is an ordinary
// comment. Any error is an *Error.
func Parse(c *ast.Comment) (*Directive, error) {
	m := opening.FindStringSubmatchIndex(c.Text)
	if m == nil {
		return nil, nil
	}
	text := c.Text
	if strings.HasPrefix(text, "/*") {
		text = strings.TrimSuffix(text, "*/")
	}
	words := split(Expr{text[m[3]:], c.Pos() + token.Pos(m[3])}, isSpace)
	if len(words) == 0 {
		return nil, &Error{c.Pos(), "$AD is not followed by a directive", "write, for instance, // $AD CHECKPOINT"}
	}
	d := &Directive{Kind: Kind(strings.ToUpper(words[0].Text)), Pos: c.Pos()}
	if _, ok := usage[d.Kind]; !ok || m[3]-m[2] != len("$AD") || !isSpace(text[m[3]]) {
		return nil, unknown(c.Pos(), strings.TrimSpace(text[m[2]:int(words[0].Pos-c.Pos())+len(words[0].Text)]), words)
	}
	if err := d.parseArguments(words[1:]); err != nil {
		err.Remedy = strings.TrimLeft(fmt.Sprintf("%s\nthe form is: // $AD %s%s", err.Remedy, d.Kind, usage[d.Kind]), "\n")
		return nil, err
	}
	return d, nil
}

func unknown(pos token.Pos, text string, words []Expr) *Error {
	var kinds []string
	for k := range usage {
		kinds = append(kinds, string(k))
	}
	keyword := words[0].Text
	// A keyword may have been cut in two, as in NO CHECKPOINT.
	if len(words) > 1 && len(keyword) < len(Checkpoint)-1 && !slices.Contains(kinds, strings.ToUpper(keyword)) {
		keyword += words[1].Text
	}
	return &Error{pos, "unknown directive " + text, fmt.Sprintf("did you mean $AD %s?", diag.Nearest(keyword, kinds))}
}
