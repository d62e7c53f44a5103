package mem

// Spares are lists of places that are not part of a tape, and are kept for reuse.
type Spares struct{ spares []*Memory }

// Borrow returns an empty list.
func (c *Spares) Borrow() *Memory {
	last := len(c.spares) - 1
	if last < 0 {
		return new(Memory)
	}
	m := c.spares[last]
	c.spares = c.spares[:last]
	return m
}

// GiveBack takes back a borrowed list, and leaves its places as they are.
func (c *Spares) GiveBack(m *Memory) {
	m.Forget(m.Count())
	c.spares = append(c.spares, m)
}

// PutBack restores a borrowed list, and gives it back.
func (c *Spares) PutBack(m *Memory) {
	m.RestoreAll()
	c.GiveBack(m)
}
