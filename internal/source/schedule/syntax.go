package schedule

import (
	"go/token"
	"regexp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/adprof/adprof/internal/source/diag"
)

// slips are the usual reasons for which a line is not TOML, the most specific first.
var slips = []struct {
	line          *regexp.Regexp
	cause, remedy string
}{
	{regexp.MustCompile(`^[^#]*[“”‘’]`), "this line has typographic quotes", `write plain ones: "`},
	{regexp.MustCompile("^[^#]*[\u00a0\u200b\u3000]"), "this line has an unusual kind of space", "type it again, with plain spaces"},
	{regexp.MustCompile(`^\s*(//|;)`), "this is not a comment in TOML", "start it with #"},
	{regexp.MustCompile(`^(<<<<<<<|=======|>>>>>>>)`), "this is the mark of a merge conflict", "keep one side of it"},
	{regexp.MustCompile(`^[^=#\[]*:`), "a colon cannot set a value", "write key = value"},
	{regexp.MustCompile(`^\s*[\w-]+[./][^\s=]*\s*=`), "this name needs quotes, since it has a dot or a slash", `write it as in "ice.flux" = "nocheckpoint"`},
	{regexp.MustCompile(`^[^#=]*=\s*(True|False|TRUE|FALSE|"true"|"false"|yes|no|on|off)\s*(#|$)`), "this is not how TOML spells true or false", "write true or false, with no quotes"},
	{regexp.MustCompile(`^\s*(heads|ext|noinline)\s*=\s*[^\s\[]`), "this setting takes a list", `write it as in heads = ["Cost"]`},
	{regexp.MustCompile(`^[^#=]*=\s*\[?\s*[A-Za-z_]`), "this value needs quotes", `write it as in "nocheckpoint", or heads = ["Cost"]`},
	{regexp.MustCompile(`^[^#=]*=\s*(#|$)`), "this setting has no value", "give it one, or delete the line"},
	{regexp.MustCompile(`^[^"#]*("[^"]*"[^"#]*)*"[^"]*$`), "a quote on this line is not closed", `add the missing "`},
}

// explain reports an error of the parser's at a position, in plainer words where the line shows what is wrong.
func (s *Settings) explain(faults *diag.List, pos token.Position, err error) {
	lines, message := strings.Split(string(s.text()), "\n"), strings.TrimPrefix(err.Error(), "toml: ")
	line := strings.TrimSuffix(lines[max(0, min(pos.Line, len(lines))-1)], "\r")
	if strings.Contains(message, "already") {
		faults.Add(pos, "this is set twice: "+message, "keep one of them")
		return
	}
	for _, slip := range slips {
		if slip.line.MatchString(line) {
			faults.Add(pos, slip.cause, slip.remedy)
			return
		}
	}
	faults.Add(pos, "cannot read this line: "+message, `correct it, or delete the file to start afresh; an entry reads "ice.flux" = "nocheckpoint"`)
}

// firstBadLine finds the line for an error that has no position. It is the one after the longest start of the file that parses.
func (s *Settings) firstBadLine() int {
	lines := slices.Collect(strings.Lines(string(s.text())))
	for n := min(len(lines), 2000); n > 0; n-- {
		if toml.Unmarshal([]byte(strings.Join(lines[:n], "")), new(Values)) == nil {
			return n + 1
		}
	}
	return 1
}
