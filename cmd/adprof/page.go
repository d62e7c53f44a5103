package main

import (
	"io"

	"github.com/adprof/adprof/internal/project"
	"github.com/adprof/adprof/internal/report"
	"github.com/adprof/adprof/internal/report/page"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/tune"
)

// writePage writes the HTML report. A profile that tune would refuse still gets one, which says why.
func (f *reportFlags) writePage(w io.Writer, files report.Files, paths []string) error {
	r := page.Report{Files: files, Arguments: paths}
	merged, problem := files.Merged(), tune.Problem{Profiles: files.ByRank()}
	var p *project.Project
	if _, err := load.ReadEnv(""); err != nil {
		r.Refusal = files.CheckTunable(func(string) bool { return true })
	} else {
		p, r.Refusal = project.OpenProfiled(files)
	}
	if p != nil {
		problem.Fixed = p.Fixed(merged)
		r.Sites, _ = p.Sites() // The page says so if it lacks them.
		r.Current = p.Predict(files)
	}
	ctx, cancel := limit(f.timeLimit)
	defer cancel()
	var err error
	if r.Front, err = problem.Front(ctx); err != nil {
		r.Refusal = err
	}
	return r.Write(w)
}
