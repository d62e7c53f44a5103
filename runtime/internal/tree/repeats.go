package tree

// repeats are those of one fixed-point loop. The checkpoints of its taped
// iteration are never replayed, so what they are is learnt from their copies.
type repeats struct {
	open      int // the checkpoints open before each copy
	left      int // the copies that are yet to be reversed
	size      int64
	again     bool // there has been a copy
	originals []original
}

type original struct {
	node int
	span span
}

// floor returns the number of checkpoints that are open before the iteration.
func (rep *repeats) floor() int { return rep.open - len(rep.originals) }

// BeginIteration precedes the taping of an iteration.
func (r *Recorder) BeginIteration() { r.iterations++ }

// EndIteration follows it, and returns how many were being taped.
func (r *Recorder) EndIteration() (depth int) {
	r.iterations--
	return r.iterations + 1
}

// PassToIteration passes the stretches that follow an iteration of some depth, which ends at the top of the tape.
func (r *Recorder) PassToIteration(depth int, top int64) {
	for {
		if s := r.next(); s != nil && s.span.top >= top && s.iterations < depth {
			r.enterStretch(1)
		} else if r.exhausted() && r.within().span.base >= top {
			r.leaveStretch()
		} else {
			return
		}
	}
}

// BeginRepeats starts on a taped iteration of some size, which holds the latest open checkpoints.
func (r *Recorder) BeginRepeats(checkpoints int, size int64) {
	r.repeats = append(r.repeats, repeats{open: r.open, size: size, originals: make([]original, checkpoints)})
}

// Repeat starts the body of a copy of the iteration, pushed on a tape of the given size. From the second copy on, it calls visit for each stretch in that.
func (r *Recorder) Repeat(size int64, visit func(kind Kind, site int)) {
	rep := &r.repeats[len(r.repeats)-1]
	first := len(r.stretches)
	r.frames = append(r.frames, frame{node: Node{Kind: FixedPoint}, span: span{size, size}, chains: len(r.chains), stretches: first})
	r.copyStretches(rep)
	for i := first; i < len(r.stretches) && rep.again; i++ {
		visit(r.stretches[i].kind, r.stretches[i].site)
	}
	rep.left, rep.again = len(rep.originals), true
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
	rep := r.repeats[len(r.repeats)-1]
	r.repeats, r.dropping = r.repeats[:len(r.repeats)-1], &rep
	for r.open > rep.floor() {
		if f := r.within(); f != nil && f.taped.level >= rep.floor() {
			f.taped.untaped = 0
		}
		if !r.passOne() {
			o := rep.originals[r.open-1-rep.floor()]
			f := r.reverse(o.span)
			r.attach(f.span, f.original, o.node)
		}
	}
	r.dropping = nil
}
