package casetest

import (
	"fmt"
	"strings"
)

// construct returns a statement that adprof rewrites before it differentiates, or that needs more of the runtime than a tape.
func (p *programmer) construct(depth int) string {
	inRegion := p.inFragment || p.inMarkedLoop
	switch kind := p.IntN(8); {
	case kind == 0 && depth > 0:
		return p.jumps(depth)
	case kind == 1 && depth > 0 && !inRegion:
		return p.pick(depth, "defer @f()", "defer twist(&@p)", "defer copy(@s, @s[1:])", "defer func(was float64) { r = math.Sin(r + was*@p) }(@e)")
	case kind == 2 && p.recovers:
		return p.pick(1, "insist(@i, &@p)", "if @c && k%3 == 1 {\npanic(k)\n}")
	case (kind == 3 || kind == 4) && p.forks:
		return p.fork(depth)
	case kind == 5 && !p.regions:
		// A marked loop cannot replay a range over a map, nor hand out a new map of active values.
		return p.pick(2, "@p = folded(m.table)", "for key, value := range m.table {\nm.table[key] = math.Sin(value)\n}",
			"m.table = map[int]float64{0: @e, k % 3: @p}", "m.table = maps.Clone(m.table)")
	}
	return p.pick(2, "m.table[@i] = @e", "m.table[@i] += @e / 3", "m.table[@i], @p = @p, m.table[@i]", "delete(m.table, @i)",
		"m.table = m.next.table", "clear(m.table)",
		"m.z = turn(m.z * complex(@e, @p))", "m.z /= complex(2+math.Sin(@e), @p)", "rank(@s, m.order)",
		"{\nwork := buffers.Get().(*[3]float64)\ncopy(work[:], @s)\n@p = twist(&work[@i]) * work[0]\nbuffers.Put(work)\n}")
}

// jumps returns blocks with gotos between them.
func (p *programmer) jumps(depth int) string {
	p.labels++
	names := strings.NewReplacer("$A", fmt.Sprint("again", p.labels), "$B", fmt.Sprint("past", p.labels), "$n", fmt.Sprint("n", p.labels))
	return p.pick(depth,
		names.Replace("{\n$n := 0\n$A:\n{\n@b}\nif $n++; $n < 2 {\ngoto $A\n}\n}"),
		names.Replace("{\nif @c {\ngoto $B\n}\n{\n@b}\n$B:\n@p = @e\n}"),
		names.Replace("{\n$n := 0\nif @c {\ngoto $B\n}\n$A:\n{\n@b}\n$B:\nfor range 2 {\n@p = @e\nif $n++; $n == 2 {\ngoto $A\n}\n}\n}"))
}

// fork returns statements that start goroutines and wait for them. Any block may write any
// place, so one in a goroutine runs while the others wait. Those that run at once only read.
func (p *programmer) fork(depth int) string {
	if depth > 0 && !p.recovers && p.IntN(2) == 0 {
		return p.pick(depth,
			"{\nwork, done := @f, make(chan bool)\ngo func() {\nwork()\ndone <- true\n}()\n<-done\n}",
			"{\nvar mu sync.Mutex\nwork := @f\nparallel(2, func(int) {\nmu.Lock()\ndefer mu.Unlock()\nwork()\n})\n}")
	}
	return p.pick(0,
		"{\nout := make([]float64, 3+k%2*17)\nparallel(len(out), func(n int) { out[n] = math.Sin(@s[n%3]*@p + m.table[n]) })\ncopy(@s, out)\n}",
		"{\nin, out := slices.Clone(@s), @s\nparallel(3, func(n int) { out[n] = out[n]/2 + math.Sin(in[n]*in[0])/2 })\n}",
		"{\nout := make([][]float64, 2)\nparallel(2, func(n int) { out[n] = squash(@s) })\n@s = out[k%2]\n}",
		"{\nparts := make(chan float64, k%2)\nfor n := range 2 {\ngo func(u []float64) { parts <- sum(u[n], u[2]*@p) }(@s)\n}\ngot := <-parts + <-parts\n@p = math.Sin(got)\n}")
}
