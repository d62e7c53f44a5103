package main

import (
	"bytes"
	"os"

	"github.com/spf13/cobra"

	"github.com/adprof/adprof/instrument"
	"github.com/adprof/adprof/internal/load"
	"github.com/adprof/adprof/internal/report"
)

func reportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report [profiles]",
		Short: "Show a profile",
		Long:  "Report shows what inhibiting each site would gain and cost. Several profiles are merged.\nThe default is adprof.out, or after a parallel job the files of all its ranks.",
		Example: `  adprof report
  adprof report --format json -o profile.json a.out b.out`,
	}
	format := addChoice(cmd, "format", "the form of the report", report.Formats...)
	output := cmd.Flags().StringP("output", "o", "", "write to this `file` instead of standard output")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		files, err := report.ReadFiles(args)
		if err != nil {
			return err
		}
		if files.Has(*output) {
			return usagef("-o %s would overwrite a profile that is being read", *output)
		}
		p := files.Merged()
		if *output == "" {
			return report.Write(os.Stdout, p, format.value)
		}
		var b bytes.Buffer
		if err := report.Write(&b, p, format.value); err != nil {
			return err
		}
		return os.WriteFile(*output, b.Bytes(), 0o666)
	}
	return cmd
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
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		sites, err := listSites(args)
		if err != nil {
			return err
		}
		return report.Sites(os.Stdout, sites, format.value)
	}
	return cmd
}

func listSites(patterns []string) ([]report.Site, error) {
	p, err := instrument.Open(load.Request{Patterns: orDefault(patterns, "./...")})
	if err != nil {
		return nil, err
	}
	return p.Sites()
}
