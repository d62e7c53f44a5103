// Package saved replaces inferred snapshots, and lets a callee that logs be replayed.
package saved

import (
	"fmt"
	"io"

	ad "github.com/adprof/adprof/runtime"

	"example.com/m/kit"
)

type grid struct {
	rows [][]float64
	log  io.Writer
}

var scale = 1.0

// $AD CHECKPOINT save(g.rows[i], scale)
func (g *grid) relax(i int) {
	fmt.Fprintln(g.log, i)
	scale *= 1.5
	kit.Mix(g.rows[i], []float64{scale, 1})
}

func (self *grid) relaxFwd(t *ad.Tape, row int) {
	scale *= 1.5
	kit.MixFwd(t, self.rows[row], []float64{scale, 1})
}

func (g *grid) relaxBwd(t *ad.Tape, i int) { kit.MixBwd(t, g.rows[i], make([]float64, 2)) }

func Main() {
	t := ad.NewTape()
	g, gb := &grid{[][]float64{kit.Ramp(2, 1), kit.Ramp(2, 2)}, io.Discard}, &grid{rows: [][]float64{{1, 1}, {1, 1}}}
	for k := range 4 {
		g.relaxFwd(t, k%2)
		/* $ad checkpoint save(g.rows[1-k%2][0:2], g.rows) */
		kit.MixFwd(t, g.rows[1-k%2], g.rows[k%2])
	}
	for k := 3; k >= 0; k-- {
		kit.MixBwd(t, gb.rows[1-k%2], gb.rows[k%2])
		gb.relaxBwd(t, k%2)
	}
	fmt.Println(g.rows, gb.rows, scale)
}
