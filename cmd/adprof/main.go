// Adprof writes the gradient of ordinary Go, and tunes its checkpoints to a memory budget.
//
// Run adprof help for its commands, and see docs/commands.md.
package main

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/adprof/adprof/internal/project/launch"
	"github.com/adprof/adprof/internal/source/diag"
)

func main() {
	delayCollecting()
	os.Exit(execute())
}

// delayCollecting puts off the first garbage collection until the heap has 128 MiB. Most runs
// end before that, and would otherwise spend a third of their time collecting a tiny heap.
func delayCollecting() {
	const firstHeap = 3200 // in hundredths of the 4 MiB that Go starts with
	if os.Getenv("GOGC") == "" {
		runtime.AddCleanup(new([64]byte), func(usual int) { debug.SetGCPercent(usual) }, debug.SetGCPercent(firstHeap))
	}
}

// A usageError is a fault in the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// execute runs the command line and returns the exit status.
func execute() int {
	root, started := rootCommand(), false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		started = err == nil
		return err
	}
	cmd, err := root.ExecuteC()
	if err == nil {
		return 0
	}
	if status, ok := errors.AsType[launch.Status](err); ok {
		return int(status)
	}
	if _, usage := errors.AsType[usageError](err); usage || !started {
		fmt.Fprintf(os.Stderr, "adprof: %s\nRun '%s --help' for usage.\n", strings.TrimSpace(err.Error()), cmd.CommandPath())
		return 2
	}
	if _, positioned := errors.AsType[diag.List](err); !positioned {
		fmt.Fprint(os.Stderr, "adprof: ")
	}
	fmt.Fprintln(os.Stderr, err)
	return 1
}

func rootCommand() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "adprof",
		Short: "Write the gradient of ordinary Go, and tune it to a memory budget",
		Long: `adprof writes the gradient of a Go function. It measures, in one run, what each
checkpoint costs in time and saves in memory, and regenerates the code with the
fastest choice that fits your budget.`,
		Example: `  adprof init                   # once for each module
  adprof diff --head Cost       # write CostAdj, which gives the gradient of Cost
  adprof run .                  # profile a program that calls it
  adprof tune --budget 2GB      # choose the fastest schedule that fits
  adprof diff --profile=false   # for production`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(hintAtFlag)
	root.AddCommand(initCommand(), diffCommand(), instrumentCommand(), runCommand(), testCommand(), reportCommand(), sitesCommand())
	root.AddCommand(chooseCommands()...)
	root.AddCommand(tuneCommand())
	root.AddCommand(&cobra.Command{
		Use:     "version",
		Short:   "Print adprof's version",
		Example: "  adprof version",
		Args:    cobra.NoArgs,
		Run:     func(*cobra.Command, []string) { fmt.Println("adprof version", version()) },
	})
	return root
}

// hintAtFlag adds a remedy to the error for a flag that is spelled as Go's own are, or that was meant for the user's program.
func hintAtFlag(cmd *cobra.Command, err error) error {
	for _, arg := range os.Args[1:] {
		name, _, _ := strings.Cut(strings.TrimPrefix(arg, "-"), "=")
		if arg == "--" {
			break
		} else if strings.HasPrefix(arg, "-") && cmd.Flags().Lookup(name) != nil {
			return fmt.Errorf("-%s needs two dashes: --%[1]s", name)
		}
	}
	if strings.Contains(cmd.Use, "[-- ") && strings.HasPrefix(err.Error(), "unknown") {
		return fmt.Errorf("%w\n    flags that are not adprof's go after --, as in adprof %s . -- -v", err, cmd.Name())
	}
	return err
}

func version() string {
	v := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		v = info.Main.Version
	}
	return v + " " + runtime.Version()
}

// A choice is a flag that takes one of a few words.
type choice struct {
	value   string
	allowed []string
}

func addChoice(cmd *cobra.Command, name, usage string, allowed ...string) *choice {
	c := &choice{allowed[0], allowed}
	cmd.Flags().Var(c, name, usage)
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(allowed, cobra.ShellCompDirectiveNoFileComp)) // The flag exists.
	return c
}

func (c *choice) String() string { return c.value }
func (c *choice) Type() string   { return strings.Join(c.allowed, "|") }

func (c *choice) Set(value string) error {
	if c.value = strings.ToLower(value); !slices.Contains(c.allowed, c.value) {
		return fmt.Errorf("choose from %s", strings.Join(c.allowed, ", "))
	}
	return nil
}

func orDefault(args []string, fallback string) []string {
	if len(args) == 0 {
		return []string{fallback}
	}
	return args
}

func note(lines ...string) {
	for _, line := range lines {
		fmt.Fprintln(os.Stderr, "adprof:", line)
	}
}
