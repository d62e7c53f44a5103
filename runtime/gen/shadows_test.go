package gen

import (
	"fmt"
	"strings"
	"testing"
)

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
		if got := strings.Contains(message, "shadows_test.go:") && strings.Contains(message, "floats.Sub"); got != want {
			t.Errorf("a destination at %d and a source at %d give the panic %s", start, length, message)
		}
	}
}
