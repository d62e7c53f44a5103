// Package page writes the HTML report: one file, which loads nothing.
//
// Names and source reach the page through html/template, or through textContent
// in its scripts, and so are never taken for markup.
package page

import (
	"embed"
	"html/template"
	"io"
	"math"
	"strings"

	"github.com/adprof/adprof/internal/report"
	"github.com/adprof/adprof/internal/report/calltree"
	"github.com/adprof/adprof/internal/tune"
	"github.com/adprof/adprof/runtime/profile"
)

// These keep the page quick to open, whatever the profile.
const (
	mostPaths     = 2000
	mostShares    = 8
	timelineParts = 900
)

// A Report is what a page shows. Only Files must be set.
type Report struct {
	Files     report.Files
	Arguments []string // the profiles, as the command line named them
	Front     tune.Front
	Refusal   error              // why tune would not take these profiles
	Current   *report.Prediction // of the schedule in the source
	Sites     []report.Site      // of the source, if it is that of the profiles
}

//go:embed assets
var assets embed.FS

// A view is what the template is given.
type view struct {
	Report
	Profile *profile.Profile
	Charts  charts
	Peak    calltree.Peak
	Shares  []share
	Root    branch
	Graphs  []graph
	Rows    []row
	Style   template.CSS
	Script  template.JS
}

// Write writes the page.
func (r Report) Write(w io.Writer) error {
	t, err := template.New("page.html").Funcs(template.FuncMap{
		"bytes": profile.Bytes, "duration": profile.Duration, "whole": report.Whole, "saving": report.Saving, "splitAfter": strings.SplitAfter,
		"neg": func(n int64) int64 { return -n },
	}).ParseFS(assets, "assets/page.html")
	if err != nil {
		return err
	}
	style, err := concat("page.css")
	if err != nil {
		return err
	}
	script, err := concat("chart.js", "front.js", "tape.js", "flame.js", "sites.js")
	if err != nil {
		return err
	}
	p := r.Files.Merged()
	tree := calltree.New(p)
	peak, root := tree.Peak(), tree.Paths(mostPaths)
	return t.Execute(w, view{
		Report: r, Profile: p, Charts: r.charts(tree.Timeline(timelineParts)),
		Peak: peak, Shares: shares(peak), Root: branch{root, root.Total.RecomputeNS}, Graphs: graphs(root), Rows: r.rows(p),
		Style: template.CSS(style), Script: template.JS(script),
	})
}

func concat(names ...string) (string, error) {
	var all []byte
	for _, name := range names {
		text, err := assets.ReadFile("assets/" + name)
		if err != nil {
			return "", err
		}
		all = append(all, text...)
	}
	return string(all), nil
}

func percent(part, all float64) float64 {
	if all <= 0 {
		return 0
	}
	return math.Round(1000*part/all) / 10
}
