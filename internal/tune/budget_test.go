package tune

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
)

func TestParseBudget(t *testing.T) {
	for text, want := range map[string]int64{"2GB": 2e9, "1.5 GiB": 3 << 29, "200m": 200e6, "4096B": 4096, "1.5x": 150, "4.35 X": 435, "1x": 100} {
		if got, err := ParseBudget(text, 100); got != want || err != nil {
			t.Errorf("ParseBudget(%q) = %d, %v; want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"", "x", "-1x", "2GBx", "NaNx", "1e30x", "99999999999999999999x", "lots"} {
		if got, err := ParseBudget(text, 100); err == nil {
			t.Errorf("ParseBudget(%q) = %d", text, got)
		}
	}
}

func FuzzParseBudget(f *testing.F) {
	for _, text := range []string{"1.5x", "2 GiB", "9223372036854775807.9", "İx"} {
		f.Add(text, uint32(1000))
	}
	f.Fuzz(func(t *testing.T, text string, peak uint32) {
		bytes, err := ParseBudget(text, int64(peak))
		if err != nil {
			if !strings.Contains(err.Error(), strconv.Quote(text)) {
				t.Fatalf("%q does not quote %q", err, text)
			}
			return
		}
		// Errors and the front print budgets in this form.
		if again, err := ParseBudget(fmt.Sprintf("%dB", bytes), 0); again != bytes || err != nil {
			t.Fatalf("%q gives %d, which reads back as %d, %v", text, bytes, again, err)
		}
	})
}
