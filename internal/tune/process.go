package tune

import (
	"errors"
	"fmt"

	"github.com/adprof/adprof/runtime/profile"
)

// beside returns what the largest process needs beside its tape, and all the garbage that it makes. Both are 0 if the profiles do not tell.
func (p Problem) beside() (needed, garbage int64) {
	for _, rank := range p.Profiles {
		if rank.Outline == nil {
			return 0, 0
		}
		needed, garbage = max(needed, rank.Outline.Memory.Needed()), max(garbage, rank.Outline.Memory.Garbage)
	}
	return needed, garbage
}

// process returns about the most that it has resident, with some peak. Left alone, the collector lets the heap double.
func (p Problem) process(peak int64) int64 {
	needed, garbage := p.beside()
	if needed == 0 {
		return 0
	}
	resident := needed + peak + min(garbage, needed+peak)
	if p.ProcessBudget > 0 {
		return min(resident, p.ProcessBudget)
	}
	return resident
}

// A process that makes garbage keeps this part of its budget for that, so that the collector need not run all the time.
const garbageShare = 10

// TapeBudget returns the part of the process budget that is left for the tape.
func (p Problem) TapeBudget() (int64, error) {
	needed, garbage := p.beside()
	if needed == 0 {
		return 0, errors.New("the profile does not say what the process holds beside its tape, because an older adprof made it\n    profile the program again, with adprof run")
	}
	return max(0, p.ProcessBudget-needed-min(garbage, p.ProcessBudget/garbageShare)), nil
}

// InProcessTerms restates an error that says that the tape does not fit. It returns any other as it is.
func (p Problem) InProcessTerms(err error) error {
	tight, ok := errors.AsType[*BudgetError](err)
	if !ok || p.ProcessBudget == 0 {
		return err
	}
	needed, garbage := p.beside()
	least := needed + tight.Least
	least += min(garbage, least/(garbageShare-1)+1)
	return fmt.Errorf("no schedule fits in a process of %s: it needs %s beside its tape, and the least tape found is %s\n    raise the budget to %dMB or more",
		profile.Bytes(p.ProcessBudget), profile.Bytes(needed), profile.Bytes(tight.Least), least/1e6+1)
}
