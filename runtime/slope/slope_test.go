package slope

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

func TestOrdinary(t *testing.T) {
	t.Parallel()
	for _, size := range []float64{0, math.SmallestNonzeroFloat64, 1, math.MaxFloat64, math.Inf(1), math.NaN()} {
		for _, v := range []float64{size, -size} {
			if want := v != 0 && !math.IsInf(v, 0) && !math.IsNaN(v); Ordinary(v) != want {
				t.Errorf("Ordinary(%v) is not %v", v, want)
			}
		}
	}
}

func TestCheckOverlap(t *testing.T) {
	t.Parallel()
	const length = 3
	array := make([]float64, 3*length)
	for start := range 2*length + 1 {
		message := func() (message string) {
			defer func() { message = fmt.Sprint(recover()) }()
			CheckOverlap("floats.Sub", array[start:][:length], array[length:][:length])
			return ""
		}()
		want := length < start && start < 2*length
		if got := strings.Contains(message, "slope_test.go:") && strings.Contains(message, "floats.Sub"); got != want {
			t.Errorf("a destination at %d and a source at %d give the panic %s", start, length, message)
		}
	}
}
