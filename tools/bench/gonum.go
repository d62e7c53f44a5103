package main

import (
	"fmt"

	"github.com/adprof/adprof/internal/libraries"
	"github.com/adprof/adprof/tools/scratch"
)

// gonum times the gradients of a product and of a solve as diff leaves them, with no tuning.
func gonum(m *scratch.Module) {
	m.Copy("tools/bench/testdata/gonum/*.go", ".")
	m.Run("go", "get", libraries.Gonum+"/mat@"+libraries.CheckedGonum[len(libraries.CheckedGonum)-1])
	m.Adprof("diff", "--head", "Mul", "--head", "Solve", "--profile=false", ".")
	fmt.Print(m.Run(m.Build("bench")))
}
