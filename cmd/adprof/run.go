package main

import (
	"cmp"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/adprof/adprof/internal/project"
	"github.com/adprof/adprof/internal/project/launch"
	"github.com/adprof/adprof/internal/source/change"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/runtime/check"
)

// overlayFlags are the flags of the commands that profile without changing the source.
type overlayFlags struct {
	scheduleFlags
	verify, allActive bool
}

func (f *overlayFlags) add(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.verify, "verify", false, "check gradients against finite differences, and replays against their first runs (slow, so the times mean little)")
	cmd.Flags().BoolVar(&f.allActive, "all-active", false, "set aside the schedule that adprof.toml and earlier flags record")
	f.scheduleFlags.add(cmd)
	cmd.MarkFlagsMutuallyExclusive("all-active", "nocheckpoint")
	cmd.MarkFlagsMutuallyExclusive("all-active", "default-nocheckpoint")
}

func (f *overlayFlags) overlay(req load.Request) (change.Set, error) {
	p, err := project.Open(req, project.Options{Verify: f.verify})
	if err == nil {
		err = f.apply(p, true)
	}
	if err != nil {
		return nil, err
	}
	if f.allActive {
		p.ActivateAll()
	}
	return p.Overlay(f.verify, req.Tests)
}

// withNotes runs a job, and then shows the notes of its checks, which go test would hide for a package that passes.
func (f *overlayFlags) withNotes(job func() error) error {
	if !f.verify {
		return job()
	}
	notes, err := os.CreateTemp("", "adprof-notes")
	if err != nil {
		return err
	}
	defer os.RemoveAll(notes.Name())
	defer notes.Close()
	if err := os.Setenv(check.NotesVariable, notes.Name()); err != nil {
		return err
	}
	outcome := job()
	_, err = io.Copy(os.Stderr, notes)
	return cmp.Or(outcome, err)
}

// splitAtDash returns the arguments before and after --.
func splitAtDash(cmd *cobra.Command, args []string) (own, passed []string) {
	if dash := cmd.ArgsLenAtDash(); dash >= 0 {
		return args[:dash], args[dash:]
	}
	return args, nil
}

func runCommand() *cobra.Command {
	var flags overlayFlags
	cmd := &cobra.Command{
		Use:   "run package [-- arguments]",
		Short: "Profile a program, changing no source",
		Long: `Run builds a main package with checkpoints and profiling, runs it, prints the
summary and writes adprof.out. It exits as the program does.`,
		Example: `  adprof run .
  adprof run ./cmd/model -- -steps 80
  adprof run --verify .
  adprof run --all-active .   # as if it had never been tuned`,
		RunE: func(cmd *cobra.Command, args []string) error {
			own, passed := splitAtDash(cmd, args)
			if own = orDefault(own, "."); len(own) > 1 {
				return usagef("run takes one package; put the program's own arguments after --")
			}
			files, err := flags.overlay(load.Request{Patterns: own, Deps: true, Main: true})
			if err != nil {
				return err
			}
			return flags.withNotes(func() error { return launch.Run(files, load.Pattern(own[0]), passed) })
		},
	}
	flags.add(cmd)
	return cmd
}

func testCommand() *cobra.Command {
	var flags overlayFlags
	cmd := &cobra.Command{
		Use:   "test [packages] [-- go test flags]",
		Short: "Profile tests, changing no source",
		Long: `Test runs go test with checkpoints and profiling, prints one summary for all the
packages and writes adprof.out. It exits as go test does. Packages default to ./...`,
		Example: `  adprof test ./ice
  adprof test --verify ./... -- -run Gradient -v`,
		RunE: func(cmd *cobra.Command, args []string) error {
			own, passed := splitAtDash(cmd, args)
			own = orDefault(own, "./...")
			files, err := flags.overlay(load.Request{Patterns: own, Deps: true, Tests: true})
			if err != nil {
				return err
			}
			return flags.withNotes(func() error { return launch.Test(files, own, passed) })
		},
	}
	flags.add(cmd)
	return cmd
}
