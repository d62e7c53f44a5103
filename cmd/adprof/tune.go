package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/adprof/adprof/internal/project"
	"github.com/adprof/adprof/internal/report"
	"github.com/adprof/adprof/internal/size"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/tune"
)

// fastest is the strategy that is not a greedy one.
const fastest = "fastest"

type tuneFlags struct {
	budget, process  string
	dryRun, front    bool
	timeLimit        time.Duration
	format, strategy *choice
}

func tuneCommand() *cobra.Command {
	var f tuneFlags
	cmd := &cobra.Command{
		Use:   "tune --budget size [profiles]",
		Short: "Apply the fastest schedule that fits a memory budget",
		Long: `From one profile, tune chooses which sites to inhibit and how to reverse each
loop. It records that in adprof.toml, in place of earlier choices, and regenerates
the code. The next run has exactly the peak that it prints.

The profile may have been made under any schedule, so a tuned program can be tuned
again. It defaults to adprof.out, or after a parallel job to the files of all ranks.`,
		Example: `  adprof run . && adprof tune --budget 2GB
  adprof tune --process-budget 4GB           # for all that the process holds
  adprof tune --budget 1.5x --dry-run        # half as much again as was profiled
  adprof tune --front                        # what each budget would buy
  adprof tune --budget 200MB --strategy time-first --dry-run`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := f.check(cmd.Flags().Changed("budget")); err != nil {
				return err
			}
			return f.run(args)
		},
	}
	cmd.Flags().StringVar(&f.budget, "budget", "", "the largest peak to allow: a `size` such as 2GB or 1.5GiB, or 1.5x the profiled peak")
	cmd.Flags().StringVar(&f.process, "process-budget", "", "the most that the whole process may have resident: a `size`")
	cmd.Flags().BoolVar(&f.dryRun, "dry-run", false, "show the schedule, and change nothing")
	cmd.Flags().BoolVar(&f.front, "front", false, "show every schedule that no other beats in both peak and time, and change nothing")
	cmd.Flags().DurationVar(&f.timeLimit, "time-limit", time.Minute, "take the best schedule found in this time; 0 is no limit")
	f.strategy = addChoice(cmd, "strategy", "search for the best, or follow a greedy strategy and show its path", fastest, string(tune.TimeFirst), string(tune.MemoryFirst))
	f.format = addChoice(cmd, "format", "the form of the result", "text", "json")
	cmd.MarkFlagsMutuallyExclusive("front", "strategy")
	cmd.MarkFlagsMutuallyExclusive("budget", "process-budget")
	for name, examples := range map[string][]string{"budget": {"1x", "1.5x", "2x", "200MB", "2GB"}, "process-budget": {"500MB", "4GB"}, "time-limit": {"10s", "1m", "10m"}} {
		_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(examples, cobra.ShellCompDirectiveNoFileComp)) // The flag exists.
	}
	return cmd
}

func (f *tuneFlags) check(hasBudget bool) error {
	if err := checkLimit(f.timeLimit); err != nil {
		return err
	}
	if bytes, err := size.Parse(f.process); f.process != "" && (err != nil || bytes == 0) {
		return usagef("--process-budget: %w", cmp.Or(err, errors.New("it cannot be 0")))
	}
	if !hasBudget && f.process == "" && !f.front && f.strategy.value == fastest {
		return usagef("give a budget, as in --budget 2GB or --budget 1.5x; --front shows what each would buy")
	}
	if _, err := tune.ParseBudget(f.budget, 1); hasBudget && err != nil {
		return usagef("--budget: %w", err)
	}
	return nil
}

func (f *tuneFlags) run(paths []string) error {
	files, err := report.ReadFiles(paths)
	if err != nil {
		return err
	}
	p, err := f.open(files)
	if err != nil {
		return err
	}
	merged, problem := files.Merged(), tune.Problem{Profiles: files.ByRank()}
	if p != nil {
		problem.Fixed = p.Fixed(merged)
		if caveat := p.Caveat(merged); caveat != "" {
			note(caveat)
		}
	}
	if len(merged.Ranks) < merged.JobSize {
		note(fmt.Sprintf("warning: the profiles cover %d of the job's %d ranks, and the others may not fit the budget", len(merged.Ranks), merged.JobSize))
	}
	budget, err := f.tapeBudget(&problem)
	if err != nil {
		return err
	}
	if f.front {
		return explain(problem, f.showFront(problem, budget))
	}
	result, err := f.search(problem, budget)
	if err != nil {
		return explain(problem, err)
	}
	notes := []string{"this was a dry run, and nothing has changed"}
	if !f.dryRun {
		notes = p.Adopt(merged, result.Schedule())
		if err := p.Write(); err != nil {
			return err
		}
		notes = append(notes, p.Summary()...)
		if command := p.ToProduction(); command != "" {
			notes = append(notes, "go build now gives this schedule, but still profiles it; for production, run "+command)
		}
	}
	defer note(notes...)
	return problem.Write(os.Stdout, result, f.format.value)
}

// tapeBudget returns the bytes that the flags leave for the tape, and gives the problem any process budget.
func (f *tuneFlags) tapeBudget(problem *tune.Problem) (int64, error) {
	if f.process != "" {
		problem.ProcessBudget, _ = size.Parse(f.process) // It has been checked.
		return problem.TapeBudget()
	} else if f.budget == "" {
		return tune.NoBudget, nil
	}
	peak, _ := problem.Profiled()
	budget, err := tune.ParseBudget(f.budget, peak)
	if err != nil {
		return 0, usagef("--budget: %w", err)
	}
	return budget, nil
}

// explain adds to the error for a budget that is too small what may stand in the way.
func explain(problem tune.Problem, err error) error {
	if _, tight := errors.AsType[*tune.BudgetError](err); !tight {
		return err
	}
	if err = problem.InProcessTerms(err); problem.Irreversible() != "" {
		return fmt.Errorf("%w\n    %s cannot be reversed in less memory; adprof sites --loops shows its obstacle or its snapshot", err, problem.Irreversible())
	}
	return err
}

// open returns the profiled source. Profiles can be studied far from that, and it then returns nil.
func (f *tuneFlags) open(files report.Files) (*project.Project, error) {
	if _, err := load.ReadEnv(""); err != nil && (f.dryRun || f.front) {
		return nil, files.CheckTunable(func(string) bool { return true })
	} else if err != nil {
		return nil, err
	}
	return project.OpenProfiled(files)
}

func checkLimit(d time.Duration) error {
	if d < 0 {
		return usagef("--time-limit cannot be negative")
	}
	return nil
}

// limit returns the context of a search. One that takes a while says how long it may go on.
func limit(d time.Duration) (context.Context, context.CancelFunc) {
	if d == 0 {
		return context.WithCancel(context.Background())
	}
	ctx, cancel := context.WithTimeout(context.Background(), d)
	slow := time.AfterFunc(5*time.Second, func() { note(fmt.Sprintf("still searching, for at most %v in all (--time-limit)", d)) })
	return ctx, func() { slow.Stop(); cancel() }
}

func (f *tuneFlags) search(problem tune.Problem, budget int64) (tune.Result, error) {
	ctx, cancel := limit(f.timeLimit)
	defer cancel()
	if f.strategy.value == fastest {
		return problem.Fastest(ctx, budget)
	}
	return problem.Greedy(ctx, tune.Strategy(f.strategy.value), budget)
}

func (f *tuneFlags) showFront(problem tune.Problem, budget int64) error {
	ctx, cancel := limit(f.timeLimit)
	defer cancel()
	front, err := problem.Front(ctx)
	if err == nil {
		front, err = front.Within(budget)
	}
	if err != nil {
		return err
	}
	return front.Write(os.Stdout, f.format.value)
}
