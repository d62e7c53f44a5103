package main

import (
	"fmt"

	"github.com/adprof/adprof/tools/scratch"
)

// goroutines times the gradient of a stencil on one core and on two, as adprof diff leaves it and then tuned.
func goroutines(m *scratch.Module) {
	m.Copy("tools/bench/testdata/stencil/*", ".")
	m.Adprof("diff", "--profile=false")
	fmt.Print(m.Run(m.Build("bench"), "as `diff` leaves it"))
	tuned(m)
	fmt.Print(m.Run(m.Build("bench"), "tuned"))
}
