package main

import (
	"fmt"
	"os"
	"time"

	ad "github.com/adprof/adprof/runtime"

	"example.com/m/ratio"
)

// main times the gradient under the name of its argument. With none it runs it once, and prints the seconds.
func main() {
	const steps = 80
	v, t := newValley(40, 20), ad.NewTape()
	logFriction, thickness := v.sample(guessedFriction), v.sample(initialThickness)
	surveys := observe(v, v.sample(trueFriction), thickness, steps)
	gradient := func() { MisfitAdj(t, v, logFriction, v.newField(), thickness, v.newField(), surveys, steps, 1) }
	if len(os.Args) == 1 {
		start := time.Now()
		gradient()
		fmt.Println(time.Since(start).Seconds())
		return
	}
	ratio.Row(os.Args[1], "2.4", gradient, func() { Misfit(v, logFriction, thickness, surveys, steps) })
}
