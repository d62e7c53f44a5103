package page

import (
	"regexp"
	"strings"

	"github.com/adprof/adprof/internal/report/calltree"
	"github.com/adprof/adprof/internal/tune"
)

// charts is what the scripts are given.
type charts struct {
	Profiled point    `json:"profiled"`
	Current  *point   `json:"current"` // unless it is as profiled
	Front    []point  `json:"front"`
	IDs      []string `json:"ids"`      // of the sites that some point inhibits
	Profiles string   `json:"profiles"` // the end of a command line
	Coarse   bool     `json:"coarse"`
	Sizes    []int64  `json:"sizes"`
	Turn     float64  `json:"turn"`
}

type point struct {
	Peak int64 `json:"peak"`
	Time int64 `json:"time"`
	// Inhibit has a bit for each of the IDs, since thousands of points may each inhibit hundreds of sites.
	Inhibit []byte   `json:"inhibit,omitempty"`
	Loops   []string `json:"loops,omitempty"` // their shapes, in words
	Error   int64    `json:"error,omitempty"`
	Process int64    `json:"process,omitempty"`
	Gap     float64  `json:"gap,omitempty"`
}

func (r Report) charts(timeline calltree.Timeline) charts {
	c := charts{Front: []point{}, IDs: []string{}, Sizes: timeline.Sizes, Turn: timeline.Turn}
	c.Profiled.Peak, c.Profiled.Time = tune.Problem{Profiles: r.Files.ByRank()}.Profiled()
	if now := r.Current; now != nil && (now.PeakBytes != c.Profiled.Peak || now.TimeNS != c.Profiled.Time) {
		c.Current = &point{Peak: now.PeakBytes, Time: now.TimeNS}
	}
	for _, path := range r.Arguments {
		c.Profiles += " " + quote(path)
	}
	bit := map[string]int{}
	for _, result := range r.Front.Points {
		p := point{Peak: result.PeakBytes, Time: result.TimeNS, Error: result.ErrorNS, Process: result.ProcessBytes, Gap: result.Gap}
		for _, id := range result.Shaped() {
			if text, _ := result.Describe(id); text != "" {
				p.Loops = append(p.Loops, text)
			}
		}
		for _, id := range result.Inhibit {
			i, ok := bit[id]
			if !ok {
				i, bit[id], c.IDs = len(c.IDs), len(c.IDs), append(c.IDs, id)
			}
			for len(p.Inhibit) <= i/8 {
				p.Inhibit = append(p.Inhibit, 0)
			}
			p.Inhibit[i/8] |= 1 << (i % 8)
		}
		c.Front, c.Coarse = append(c.Front, p), result.PeakIsBound
	}
	return c
}

var plainWord = regexp.MustCompile(`^[\w./+:,@-]+$`)

// quote makes a path one argument for a POSIX shell.
func quote(path string) string {
	if strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	if plainWord.MatchString(path) {
		return path
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}
