package effects

// Touched returns the place of a value, with the needs Read, Written and Floats. Unlike
// Place it counts what code that is never undone does, as running a whole head again must.
func (cs Cells) Touched() *Place {
	pl := newPlacer()
	p := pl.place()
	for _, r := range cs {
		pl.fill(p, r.c, r.c, func(c, _ *cell) (n Need) {
			if c.has(written) {
				n = Written
			} else if c.has(read | called) {
				n = Read
			}
			if c.active() {
				n |= Floats
			}
			return n
		})
	}
	pl.finish()
	return p
}
