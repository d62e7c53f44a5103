package fixedpoint

import (
	"reflect"
	"testing"

	"github.com/adprof/adprof/runtime/internal/mem"
)

func TestTheMeasureFindsEveryFloat(t *testing.T) {
	type cell struct {
		id int
		a  [2]float32
		z  complex128
	}
	cells, x := []cell{{7, [2]float32{1, 2}, 3 + 4i}, {8, [2]float32{5, 0}, 1}}, 5.0
	adjoint := func(m *mem.Memory) { mem.HoldSlice(m, cells); mem.Hold(m, &x) }
	u := update{adjoint: adjoint}
	if got := u.norm(); got != 9 {
		t.Errorf("the norm is %v, want 9", got)
	}
	// Only x is left, and it has settled, so it neither counts nor is dropped.
	cells[0].a, cells[0].z, cells[1].a, cells[1].z = [2]float32{}, 0, [2]float32{}, 0
	u.norm()
	cells[0].a[1], cells[1].z = 0.375, 0.5i
	if got := u.norm(); got != 0.625 {
		t.Errorf("the norm is %v, want 0.625", got)
	}
	if u.drop(0.625); x != 5 || !reflect.DeepEqual(cells, []cell{{id: 7}, {id: 8}}) {
		t.Errorf("drop leaves %v and %v", x, cells)
	}
}

func TestEqualTermsAreNotTakenForSums(t *testing.T) {
	// The adjoint of a shift moves its entries out one by one, and the others stay as they were.
	x := []float64{1, 1, 1, 1}
	u := update{adjoint: func(m *mem.Memory) { mem.HoldSlice(m, x) }}
	for i := range x {
		if got := u.norm(); got < 1 {
			t.Errorf("the norm of %v is %v", x, got)
		}
		x[i] = 0
	}
}
