package ad_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	ad "github.com/adprof/adprof/runtime"
)

func squareFwd(t *ad.Tape, u []float64) {
	t.PushFloat64s(u)
	for i := range u {
		u[i] *= u[i]
	}
}

func squareBwd(t *ad.Tape, u, ub []float64) {
	t.PopFloat64s(u)
	for i := range u {
		ub[i] *= 2 * u[i]
	}
}

// A hand-written adjoint of x⁴, as two squarings.
func Example() {
	t := ad.NewTape()
	u, ub := []float64{1, 2, 3}, []float64{1, 1, 1}

	squareFwd(t, u)
	squareFwd(t, u)
	fmt.Println("values:", u)

	squareBwd(t, u, ub)
	squareBwd(t, u, ub)
	fmt.Println("derivatives:", ub)
	// Output:
	// values: [1 16 81]
	// derivatives: [4 32 108]
}

// A backward sweep learns from the tape which way its forward sweep went.
func ExampleTape_PushBool() {
	t, x := ad.NewTape(), -3.0

	y := x
	if x < 0 {
		y = -x
	}
	t.PushBool(x < 0)

	xb := 1.0
	if t.PopBool() {
		xb = -xb
	}
	fmt.Println(y, xb)
	// Output: 3 -1
}

func ExampleTape_Peak() {
	t := ad.NewTape()
	t.PushFloat64(0.5)
	t.PushInt(7)
	t.PopInt()
	fmt.Println(t.Len(), t.Peak())
	// Output: 8 16
}

// Of a slice, Push keeps the reference and not the elements.
func ExamplePush() {
	t := ad.NewTape()
	u, next := []float64{1, 2}, []float64{3, 4}

	ad.Push(t, u)
	u[0] = 9
	u = next
	fmt.Println(u)

	u = ad.Pop[[]float64](t)
	fmt.Println(u)
	// Output:
	// [3 4]
	// [9 2]
}

// A tape of 800 kB runs in 64 KiB of memory, with the rest on disk.
func ExampleWithMemoryLimit() {
	t := ad.NewTape(ad.WithMemoryLimit(64<<10), ad.WithSpillDir(os.TempDir()))
	for i := range 100_000 {
		t.PushFloat64(float64(i))
	}
	sum := 0.0
	for range 100_000 {
		sum += t.PopFloat64()
	}
	fmt.Println(sum, t.Peak(), t.Close())
	// Output: 4.99995e+09 800000 <nil>
}

func ExampleTry() {
	t := ad.NewTape(ad.WithMemoryLimit(4<<10), ad.WithSpillDir(filepath.Join("no", "such", "folder")))
	err := ad.Try(func() { t.PushFloat64s(make([]float64, 10_000)) })

	var spill *ad.SpillError
	if errors.As(err, &spill) {
		fmt.Println("cannot spill to", filepath.Base(spill.Dir))
	}
	fmt.Println(errors.Is(err, fs.ErrNotExist), t.Close())
	// Output:
	// cannot spill to folder
	// true <nil>
}
