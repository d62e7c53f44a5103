package main

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/project"
	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/sweep"
)

func diffCommand() *cobra.Command {
	var flags generateFlags
	var split, skeletons bool
	cmd := &cobra.Command{
		Use:   "diff --head F [packages]",
		Short: "Write the adjoint of ordinary Go, and instrument it",
		Long: `For func F(x []float64) float64, diff gives the package

  func FAdj(t *ad.Tape, x, xb []float64, seed float64) float64

which returns F(x) and adds seed times its gradient to xb. Your files stay as they
are. adprof.toml remembers the heads, so after an edit adprof diff alone will do.
Packages default to ./...`,
		Example: `  adprof diff --head Cost ./model
  adprof diff --head 'Step(u)/(u, friction)' --head Model.Misfit
  adprof diff --profile=false --default-nocheckpoint   # store everything, for production
  //go:generate adprof diff --head Cost .`,
		RunE: func(cmd *cobra.Command, args []string) error {
			req := load.Request{Patterns: orDefault(args, "./...")}
			if flags.undo {
				return undo(req, true)
			}
			p, err := project.Open(req, flags.Options)
			if files := project.Skeletons(err); skeletons && len(files) > 0 {
				if err := files.Apply(); err != nil {
					return err
				}
				for _, f := range files {
					note("wrote " + diag.Relative(f.Path) + ", whose functions panic until you fill them in")
				}
				p, err = project.Open(req, flags.Options)
			}
			if err != nil {
				return err
			}
			if !p.SelectDifferentiated() {
				return cmp.Or(p.Faults(), usagef("name the function to differentiate with --head"))
			}
			if cmd.Flags().Changed("split") {
				p.SetSplit(split)
			}
			return flags.generate(cmd, p)
		},
	}
	cmd.Flags().StringArrayVar(&flags.Heads, "head", nil, "the `function` to differentiate: F, Type.Method, or F(outputs)/(inputs)")
	cmd.Flags().BoolVar(&split, "split", false, "keep the uninstrumented sweeps in sweeps.go; the choice is remembered")
	cmd.Flags().BoolVar(&skeletons, "skeletons", false, "start the sweeps that externals lack, in externals.go")
	_ = cmd.RegisterFlagCompletionFunc("head", completeHeads) // The flag exists.
	flags.add(cmd)
	cmd.MarkFlagsMutuallyExclusive("skeletons", "check")
	return cmd
}

func completeHeads(_ *cobra.Command, args []string, typed string) (names []cobra.Completion, _ cobra.ShellCompDirective) {
	if prog, _ := load.Load(load.Request{Patterns: orDefault(args, "./...")}); prog != nil { // Code with faults may still have functions.
		for _, p := range slices.DeleteFunc(prog.Loaded(), func(p *packages.Package) bool { return !prog.Named(p) }) {
			names = slices.AppendSeq(names, maps.Keys(sweep.Functions(p.Types)))
		}
	}
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return !strings.HasPrefix(name, typed) || name == "main" }), cobra.ShellCompDirectiveNoFileComp
}
