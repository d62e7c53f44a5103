package tree

// repeats are those of one fixed-point loop. The checkpoints of its taped
// iteration are never replayed, so what they are is learnt from their copies.
type repeats struct {
	open      int // the checkpoints open before each copy
	left      int // the copies that are yet to be reversed
	size      int64
	originals []original
}

type original struct {
	node int
	span span
}

// BeginRepeats starts on a taped iteration of some size, which holds the latest open checkpoints.
func (r *Recorder) BeginRepeats(checkpoints int, size int64) {
	r.repeats = append(r.repeats, repeats{open: r.open, size: size, originals: make([]original, checkpoints)})
}

// Repeat starts the body of a copy of the iteration, pushed on a tape of the given size.
func (r *Recorder) Repeat(size int64) {
	rep := &r.repeats[len(r.repeats)-1]
	r.enter(Node{Kind: FixedPoint}, size)
	rep.left = len(rep.originals)
	r.open += rep.left
	r.Turn(size + rep.size)
}

// takeCopy is told when the reversal of a checkpoint starts. If that is a copy, it returns the original.
func (r *Recorder) takeCopy(s span) *original {
	if len(r.repeats) == 0 {
		return nil
	}
	rep := &r.repeats[len(r.repeats)-1]
	if rep.left == 0 || r.open != rep.open+rep.left-1 {
		return nil
	}
	rep.left--
	o := &rep.originals[rep.left]
	o.span = span{s.base - rep.size, s.top - rep.size}
	return o
}

// EndRepeats drops the iteration.
func (r *Recorder) EndRepeats() {
	originals := r.repeats[len(r.repeats)-1].originals
	r.repeats = r.repeats[:len(r.repeats)-1]
	for i := len(originals) - 1; i >= 0; i-- {
		f := r.reverse(originals[i].span)
		r.attach(f.span, f.original, originals[i].node)
	}
}
