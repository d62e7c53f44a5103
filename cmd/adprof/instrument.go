package main

import (
	"github.com/spf13/cobra"

	"github.com/adprof/adprof/internal/project"
	"github.com/adprof/adprof/internal/project/setup"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/schedule"
)

func initCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init",
		Short: "Make the runtime importable by this module, with no network",
		Long: `Init copies the runtime to ` + setup.Folder + ` and points go.mod at it.
Run it again after upgrading adprof.`,
		Example: "  go mod init example.com/model && adprof init",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			files, message, err := setup.Init("")
			if err == nil {
				err = files.Apply()
			}
			if err == nil {
				note(message)
			}
			return err
		},
	}
}

// scheduleFlags are the flags that choose a schedule for one generation.
type scheduleFlags struct{ project.Flags }

func (f *scheduleFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.NoCheckpoint, "nocheckpoint", nil, "inhibit these `names` too, without recording them")
	cmd.Flags().BoolVar(&f.DefaultNoCheckpoint, "default-nocheckpoint", false, "inhibit every site for which no choice is made")
}

// apply sets the flags. With keep, giving none leaves those of the last generation in force.
func (f *scheduleFlags) apply(p *project.Project, keep bool) error {
	if keep && f.IsZero() {
		return nil
	}
	f.NoCheckpoint = schedule.Split(f.NoCheckpoint...)
	notes, err := p.SetFlags(f.Flags)
	note(notes...)
	return err
}

// generateFlags are the flags of the commands that write generated code.
type generateFlags struct {
	scheduleFlags
	project.Options
	profile, check, undo bool
}

func (f *generateFlags) add(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.profile, "profile", true, "measure the checkpoints; the choice is remembered in adprof.toml")
	cmd.Flags().BoolVar(&f.check, "check", false, "write nothing, and exit 1 if the same command without --check would change a file")
	cmd.Flags().BoolVar(&f.undo, "undo", false, "remove the generated files and the build constraints")
	cmd.Flags().StringArrayVar(&f.Ext, "ext", nil, "read the specs of externals from this `file` too; it is remembered")
	cmd.Flags().BoolVar(&f.Prune, "prune", false, "drop the heads and entries of adprof.toml that name nothing any more")
	f.scheduleFlags.add(cmd)
	for _, other := range []string{"profile", "check", "prune", "ext", "nocheckpoint", "default-nocheckpoint"} {
		cmd.MarkFlagsMutuallyExclusive("undo", other)
	}
}

func undo(req load.Request, forgetHeads bool) error {
	files, err := project.Undo(req, forgetHeads)
	if err != nil {
		return err
	}
	return files.Apply()
}

func (f *generateFlags) generate(cmd *cobra.Command, p *project.Project) error {
	if cmd.Flags().Changed("profile") {
		p.SetProfiling(f.profile)
	}
	if err := f.apply(p, false); err != nil {
		return err
	}
	if f.check {
		return p.Check()
	}
	err := p.Write()
	if err == nil {
		note(p.Summary()...)
	}
	return err
}

func instrumentCommand() *cobra.Command {
	var flags generateFlags
	cmd := &cobra.Command{
		Use:   "instrument [packages]",
		Short: "Generate the code that checkpoints and profiles",
		Long: `For each x.go that needs it, instrument writes x_adprof.go and gives x.go the line
//go:build adprof_source. A plain go build then gives the checkpointed adjoint,
and go build -tags adprof_source the one you wrote. Packages default to ./...`,
		Example: `  adprof instrument ./...
  adprof instrument --profile=false ./...   # for production
  adprof instrument --check ./...           # in CI
  //go:generate adprof instrument .`,
		RunE: func(cmd *cobra.Command, args []string) error {
			req := load.Request{Patterns: orDefault(args, "./...")}
			if flags.undo {
				return undo(req, false)
			}
			p, err := project.Open(req, flags.Options)
			if err != nil {
				return err
			}
			return flags.generate(cmd, p)
		},
	}
	flags.add(cmd)
	return cmd
}
