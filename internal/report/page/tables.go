package page

import (
	"fmt"
	"os"
	"strings"

	"github.com/adprof/adprof/internal/report"
	"github.com/adprof/adprof/internal/report/calltree"
	"github.com/adprof/adprof/runtime/profile"
)

// A share is a line of what fills the tape at its peak.
type share struct {
	What, ID string
	Bytes    int64
	Percent  float64
}

func shares(peak calltree.Peak) (list []share) {
	var total int64
	for i, s := range peak.Shares {
		line := share{What: "taped by", ID: s.ID(), Bytes: s.Bytes}
		if s.Snapshots {
			line.What = "snapshots of"
		} else if s.ID() == "" {
			line.What = "taped outside every site"
		}
		if total += s.Bytes; i < mostShares {
			list = append(list, line)
		} else {
			last := &list[mostShares-1]
			*last = share{What: fmt.Sprintf("%d smaller parts", i+2-mostShares), Bytes: last.Bytes + s.Bytes}
		}
	}
	for i, s := range list {
		list[i].Percent = percent(float64(s.Bytes), float64(total))
	}
	return list
}

// A branch is a call path, with the recomputation of all paths to compare it with.
type branch struct {
	*calltree.Path
	allNS float64
}

func (b branch) Percent() float64 { return percent(b.Total.RecomputeNS, b.allNS) }

// Open reports whether the branch starts unfolded, as it does if it weighs much and is not long.
func (b branch) Open() bool { return b.Percent() >= 25 && len(b.Children) <= 12 }

func (b branch) Branches() (list []branch) {
	for _, c := range b.Children {
		list = append(list, branch{c, b.allNS})
	}
	return list
}

// A row is a site in the table.
type row struct {
	profile.Site
	Source, Snapshot string // if the source is at hand
}

func (r Report) rows(p *profile.Profile) (rows []row) {
	// Two programs may share an id, but not a file too.
	source := map[[2]string]report.Site{}
	for _, s := range r.Sites {
		source[[2]string{s.ID, s.File}] = s
	}
	files := sourceFiles{}
	for _, s := range p.Ranked() {
		next := row{Site: s}
		if now, ok := source[[2]string{s.ID, s.File}]; ok {
			// An edit to comments moves lines, and leaves the profile valid.
			next.Line, next.Source, next.Snapshot = now.Line, files.line(now.Path, now.Line), now.Snapshot()
		}
		rows = append(rows, next)
	}
	return rows
}

// sourceFiles has the lines of each file that has been read.
type sourceFiles map[string][]string

func (files sourceFiles) line(path string, n int) string {
	if files[path] == nil {
		text, _ := os.ReadFile(path) // A file that cannot be read has no lines to show.
		files[path] = strings.Split(string(text), "\n")
	}
	if n < 1 || n > len(files[path]) {
		return ""
	}
	return strings.TrimSpace(files[path][n-1])
}
