package schedule

import (
	"strings"
	"testing"
)

func TestASlipIsNamedWithItsLine(t *testing.T) {
	for line, want := range map[string]string{
		`heads = [“F”]`:                  "typographic quotes",
		`// the heads`:                   "not a comment",
		`<<<<<<< HEAD`:                   "merge conflict",
		`heads: ["F"]`:                   "colon",
		`ice.step/flux = "nocheckpoint"`: "name needs quotes",
		`profile = False`:                "true or false",
		`heads = "F"`:                    "takes a list",
		`default = nocheckpoint`:         "value needs quotes",
		`default =`:                      "no value",
		`default = "nocheckpoint`:        "not closed",
		`version = 1`:                    "set twice",
	} {
		_, faults := parse("adprof.toml", []byte("version = 1\n"+line+"\n"))
		if len(faults) == 0 || faults[0].Pos.Line != 2 || !strings.Contains(faults[0].Cause, want) {
			t.Errorf("%s: got %v, want %q on line 2", line, faults, want)
		}
	}
}
