package main

import (
	"bytes"
	"io"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/adprof/adprof/internal/project"
	"github.com/adprof/adprof/internal/report"
	"github.com/adprof/adprof/internal/source/load"
)

type reportFlags struct {
	output     string
	base       []string
	timeLimit  time.Duration
	format, by *choice
}

func reportCommand() *cobra.Command {
	var f reportFlags
	cmd := &cobra.Command{
		Use:   "report [profiles]",
		Short: "Show a profile",
		Long:  "Report shows what inhibiting each site would gain and cost. Several profiles are merged.\nThe default is adprof.out, or after a parallel job the files of all its ranks.",
		Example: `  adprof report
  adprof report --format html -o report.html   # the trade-off, the tape and the call tree
  adprof report --format pprof -o adprof.pb.gz # for go tool pprof
  adprof report --by callee                    # inhibiting all the calls of each function
  adprof report --base old.out                 # what has changed since an earlier run
  adprof report --format json -o profile.json a.out b.out`,
		RunE: func(_ *cobra.Command, args []string) error {
			if err := f.check(); err != nil {
				return err
			}
			return f.run(args)
		},
	}
	f.format = addChoice(cmd, "format", "the form of the report", "text", "json", "tapenade", "html", "pprof")
	f.by = addChoice(cmd, "by", "give a row to each site, or to all the sites of a callee together", "site", "callee")
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "write to this `file` instead of standard output")
	cmd.Flags().StringArrayVar(&f.base, "base", nil, "compare with this earlier `profile`; repeat it to merge several")
	cmd.Flags().DurationVar(&f.timeLimit, "time-limit", 10*time.Second, "with --format html, search this long for the front; 0 is no limit")
	return cmd
}

func (f *reportFlags) check() error {
	format := f.format.value
	if len(f.base) > 0 && format != "text" && format != "json" {
		return usagef("--base works with --format text or json, not %s", format)
	}
	if f.by.value == "callee" && (format == "html" || format == "pprof") {
		return usagef("--by callee works with --format text, json or tapenade, not %s", format)
	}
	if err := checkLimit(f.timeLimit); err != nil {
		return err
	}
	if format == "pprof" && f.output == "" && isTerminal(os.Stdout) {
		return usagef("--format pprof is binary: name a file, as in -o adprof.pb.gz")
	}
	return nil
}

func isTerminal(f *os.File) bool {
	info, err := f.Stat()
	null, _ := os.Stat(os.DevNull) // Without it, SameFile reports false.
	return err == nil && info.Mode()&os.ModeCharDevice != 0 && !os.SameFile(info, null)
}

func (f *reportFlags) run(paths []string) error {
	files, err := f.read(paths)
	if err != nil {
		return err
	}
	var b bytes.Buffer
	switch f.format.value {
	case "html":
		err = f.writePage(&b, files, paths)
	case "pprof":
		err = report.Pprof(&b, files.Merged())
	default:
		err = f.writeRows(&b, files)
	}
	if err != nil {
		return err
	}
	if f.output == "" {
		_, err := b.WriteTo(os.Stdout)
		return err
	}
	return report.Save(f.output, b.Bytes())
}

func (f *reportFlags) read(paths []string) (report.Files, error) {
	files, err := report.ReadFiles(paths)
	if err == nil && files.Has(f.output) {
		err = usagef("-o %s would overwrite a profile that is being read", f.output)
	}
	return files, err
}

func (f *reportFlags) writeRows(w io.Writer, files report.Files) error {
	now, err := f.view(files)
	if err != nil {
		return err
	}
	if len(f.base) == 0 {
		return now.Write(w, f.format.value)
	}
	earlier, err := f.read(f.base)
	if err != nil {
		return err
	}
	base, err := f.view(earlier)
	if err != nil {
		return err
	}
	return report.Compare(w, base, now, f.format.value)
}

func (f *reportFlags) view(files report.Files) (report.View, error) {
	if f.by.value == "callee" {
		return report.ByCallee(files.Merged())
	}
	return report.BySite(files.Merged()), nil
}

func sitesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sites [packages]",
		Short: "List the sites, their states and their snapshots",
		Long:  "Sites lists each site: its id and position, whether it is active and why, and what\nits snapshot holds. Packages default to ./...",
		Example: `  adprof sites
  adprof sites --format json ./ice`,
	}
	format := addChoice(cmd, "format", "the form of the list", "text", "json")
	loops := cmd.Flags().Bool("loops", false, "also list the loops that have no directive, which tune may reverse binomially")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		sites, err := listSites(args)
		if err != nil {
			return err
		}
		sites = slices.DeleteFunc(sites, func(s report.Site) bool { return s.Idle && !*loops })
		return report.Sites(os.Stdout, sites, format.value)
	}
	return cmd
}

func listSites(patterns []string) ([]report.Site, error) {
	p, err := project.Open(load.Request{Patterns: orDefault(patterns, "./...")}, project.Options{})
	if err != nil {
		return nil, err
	}
	return p.Sites()
}
