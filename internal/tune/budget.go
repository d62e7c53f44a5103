package tune

import (
	"fmt"
	"strings"

	"github.com/adprof/adprof/internal/size"
)

// ParseBudget returns the bytes in a size such as 2GB, 1.5 GiB, 200m or 4096B,
// or in a multiple of the profiled peak such as 1.5x. It rounds down.
func ParseBudget(text string, profiledPeak int64) (int64, error) {
	factor, relative := strings.CutSuffix(strings.ToLower(strings.TrimSpace(text)), "x")
	if !relative {
		bytes, err := size.Parse(text)
		if err != nil {
			return 0, fmt.Errorf("%w\n    a budget may also be a multiple of the profiled peak, as in 1.5x", err)
		}
		return bytes, nil
	}
	bytes, err := size.Times(factor, profiledPeak)
	if err != nil {
		return 0, fmt.Errorf("%q is not a multiple of the profiled peak: %w", text, err)
	}
	return bytes, nil
}
