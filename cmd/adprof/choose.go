package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/adprof/adprof/internal/project"
	"github.com/adprof/adprof/internal/report"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/schedule"
)

func chooseCommands() []*cobra.Command {
	return []*cobra.Command{
		chooseCommand(schedule.Inhibited, "Inhibit sites: tape their calls instead of checkpointing them"),
		chooseCommand(schedule.Active, "Checkpoint sites again"),
	}
}

func chooseCommand(state schedule.State, short string) *cobra.Command {
	var suggested bool
	cmd := &cobra.Command{
		Use:   string(state) + " names [packages]",
		Short: short,
		Long: short + `.

The choice is recorded in the package's adprof.toml, and the code is regenerated.
If adprof.out fits the source, the peak and the time to expect are printed.
Names are separated by commas or spaces. Packages default to ./...`,
		Example: strings.ReplaceAll(`  adprof CMD flux,Grid.advect    # every call of these
  adprof CMD ice.step/flux#2     # one site, by its id
  adprof CMD model.go:42 ./ice   # or by its line`, "CMD", string(state)),
		ValidArgsFunction: completeNames,
		RunE: func(_ *cobra.Command, args []string) error {
			names, patterns := splitArguments(args)
			if suggested {
				p, err := report.Read()
				if err != nil {
					return err
				}
				for _, s := range p.Suggested() {
					names = append(names, s.ID)
				}
			}
			if len(names) == 0 {
				return usagef("name at least one site or callee")
			}
			var options project.Options
			if state == schedule.Active {
				options.Checkpoint = names
			}
			p, err := project.Open(load.Request{Patterns: orDefault(patterns, "./...")}, options)
			if err != nil {
				return err
			}
			notes, err := p.Apply(names, state)
			note(notes...)
			return err
		},
	}
	if state == schedule.Inhibited {
		cmd.Flags().BoolVar(&suggested, "suggested", false, "inhibit the sites that the summary of the latest profile suggests")
	}
	return cmd
}

// splitArguments tells names from packages. An import path may look like the id of a site, but only it is in the module.
func splitArguments(args []string) (names, patterns []string) {
	module := load.ModulePath("")
	for _, arg := range args {
		path := strings.HasPrefix(arg, ".") || filepath.IsAbs(arg) || module != "" && len(names) > 0 && strings.HasPrefix(arg+"/", module+"/")
		if path && !strings.Contains(arg, ".go:") || strings.HasSuffix(arg, "...") {
			patterns = append(patterns, arg)
		} else {
			names = append(names, schedule.Split(arg)...)
		}
	}
	return names, patterns
}

func completeNames(_ *cobra.Command, _ []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	sites, _ := listSites(nil) // Code with faults has no completions.
	before := typed[:strings.LastIndexByte(typed, ',')+1]
	var names []cobra.Completion
	for _, s := range sites {
		names = append(names, before+s.Callee, cobra.CompletionWithDesc(before+s.ID, fmt.Sprintf("%s:%d", s.File, s.Line)))
	}
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return !strings.HasPrefix(name, typed) }), cobra.ShellCompDirectiveNoFileComp
}
