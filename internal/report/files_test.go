package report

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/adprof/adprof/internal/tune"
	"github.com/adprof/adprof/runtime/profile"
)

func TestDefaultIsTheLatestRun(t *testing.T) {
	for name, c := range map[string]struct {
		written string // from the oldest
		jobSize int
		want    string
	}{
		"a process after a job":     {"p.0 p.1 p", 2, "p"},
		"a job after a process":     {"p p.1 p.0", 2, "p.0 p.1"},
		"a job after a larger one":  {"p.2 p.3 p.0 p.1", 2, "p.0 p.1"},
		"a job of unknown size":     {"p.10 p.2 p.0", 0, "p.0 p.2 p.10"},
		"files that are not a rank": {"p.0 p.0.77.tmp p.01 p.-1 p.old", 0, "p.0"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			t.Setenv("ADPROF_OUT", "p")
			for i, path := range strings.Fields(c.written) {
				if err := (&profile.Profile{RoundTrips: 1, JobSize: c.jobSize}).WriteFile(path); err != nil {
					t.Fatal(err)
				}
				if err := os.Chtimes(path, time.Time{}, time.Unix(int64(1e9+60*i), 0)); err != nil {
					t.Fatal(err)
				}
			}
			if got := strings.Join(latest(), " "); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
		})
	}
}

func TestOnlyRunsOfOneRankAddUp(t *testing.T) {
	run := func(rank int, ns int64) File {
		return File{Profile: &profile.Profile{RoundTrips: 1, Ranks: []int{rank}, TimeNS: ns}}
	}
	if p := (Files{run(0, 3), run(1, 5), run(0, 4)}).Predict(tune.Schedule{}); p.TimeNS != 7 {
		t.Errorf("the slowest rank takes %d ns, want 7", p.TimeNS)
	}
}

func TestUntunableProfilesAreNamed(t *testing.T) {
	built := func(path, source string, inhibited ...string) File {
		return File{path, &profile.Profile{Builds: []profile.Build{{Package: "m", Source: source, Inhibited: inhibited}}}}
	}
	for want, files := range map[string]Files{
		"old: the profile has no dynamic tree":                  {{"old", &profile.Profile{PeakBytes: 8}}},
		"b: the profile comes from other source than a":         {built("a", "1"), built("b", "2")},
		"were inhibited when it was made: v, w, x and 2 more\n": {built("a", "1", "v", "w", "x", "y", "z")},
	} {
		if err := files.CheckTunable(func(string) bool { return true }); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
