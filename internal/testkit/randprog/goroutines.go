package randprog

import (
	"slices"
	"strings"
)

// forks are the ways to run @T(0) and @T(1) at once, and to add their results to @S. That starts from
// zero, so it is the same in either order.
var forks = []string{
	"var wg sync.WaitGroup\nvar parts [2]float64\nfor i := range 2 {\nwg.Go(func() { parts[i] = @T(i) })\n}\nwg.Wait()\n@S = parts[0] + parts[1]",
	"var wg sync.WaitGroup\nvar mu sync.Mutex\nfor i := range 2 {\nwg.Add(1)\ngo func(i int) {\ndefer wg.Done()\nmine := @T(i)\nmu.Lock()\ndefer mu.Unlock()\n@S += mine\n}(i)\n}\nwg.Wait()",
	"results := make(chan float64, @k%3)\nfor i := range 2 {\ngo func() { results <- @T(i) }()\n}\nfor range 2 {\n@S += <-results\n}",
	"done := make(chan struct{})\ngo func() {\ndefer close(done)\n@S = @T(0)\n}()\nmine := @T(1)\n<-done\n@S += mine",
	"var group errgroup.Group\nparts := make([]float64, 2)\ngroup.SetLimit(1 + @k%2)\nfor i := range parts {\ngroup.Go(func() error {\nparts[i] = @T(i)\nreturn nil\n})\n}\n" +
		"if group.Wait() == nil {\n@S = parts[0] + parts[1]\n}",
	"jobs, results := make(chan int), make(chan float64, 2)\nvar wg sync.WaitGroup\nfor range 3 {\nwg.Go(func() {\nfor i := range jobs {\nresults <- @T(i)\n}\n})\n}\n" +
		"jobs <- 0\njobs <- 1\nclose(jobs)\nwg.Wait()\n@S = <-results + <-results",
	"var wg sync.WaitGroup\nvar mu sync.RWMutex\nparts := map[int]float64{}\nfor i := range 2 {\nwg.Go(func() {\nmine := @T(i)\nmu.Lock()\nparts[i] = mine\nmu.Unlock()\n})\n}\n" +
		"wg.Wait()\n@S = parts[0] + parts[1]",
	"left, right := make(chan float64), make(chan []float64)\ngo func() { left <- @T(0) }()\ngo func() { right <- []float64{@T(1)} }()\n" +
		"for range 2 {\nselect {\ncase got := <-left:\n@S += got\ncase got := <-right:\n@S += got[0]\n}\n}",
}

// fork returns statements that run a random block in two goroutines. Each has half of
// one array to write to, and variables of its own, and both read all that is in scope.
func (s scope) fork() string {
	array, task, sum, u, k := s.name("halves"), s.name("task"), s.name("sum"), s.name("u"), s.name("k")
	inner := s
	inner.depth, inner.forked, inner.world, inner.top, inner.ownsState = s.depth-1, true, false, new([]string), false
	inner.writable, inner.readOnly = []store{plainStore(u, functionLevel)}, slices.Concat(s.writable, s.readOnly)
	inner.scalar, inner.counters = s.name("a"), append(slices.Clone(s.counters), k)
	body := inner.block()
	return s.fill("{\n@H, @S := []float64{@f, @e, @f, @f}, 0.0\n@T := func(@I int) float64 {\n@V, @A := @H[2*@I:2*@I+2], @e\n@Body"+
		"return (@A + @V[1]) / 2\n}\n"+substitute(pick(s.generator, forks...), "@T", task, "@S", sum)+"\n@U[0], @a = @S/2, (@H[0]+@H[3])/2\n}\n",
		"@H", array, "@S", sum, "@T", task, "@I", k, "@V", u, "@A", inner.scalar, "@U", s.target().get, "@Body", strings.Join(*inner.top, "")+body)
}
