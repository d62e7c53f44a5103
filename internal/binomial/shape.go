package binomial

// A Shape says how a loop is reversed. The zero Shape leaves that as the source has it.
//
// The steps are taped a block at a time, and the blocks are reversed by the binomial schedule. The last
// block is taped in the first pass, so a loop with just one needs no snapshot, and runs no step again.
type Shape struct {
	// Snapshots is the most that it keeps. If it is 0, the directive decides; and with no directive, every step is taped.
	Snapshots int `json:"snapshots,omitempty"`
	// Block is the number of steps in a block. It is 1 if it is not set.
	Block int `json:"block,omitempty"`
	// Tail, if it is set, has every step taped in the first pass, and the sites inhibited in so many of the last.
	Tail int `json:"tail,omitempty"`
	// Steps, if it is set, is the number to plan for where the loop's header tells none, or a larger one.
	Steps int `json:"steps,omitempty"`
}

// Blocks is the layout of one call of a loop. Only the first block may be short.
type Blocks struct {
	Planned     int // steps
	Size, Count int
	Snapshots   int
	Tail        int // the first step in which sites are inhibited, or -1
}

// For returns the layout of a call whose header or directive plans for some steps, or for
// 0 if it tells nothing; and whose directive allows some snapshots, or 0 if it has none.
func (s Shape) For(planned, snapshots int) Blocks {
	if s.Steps > 0 && (planned == 0 || s.Steps < planned) {
		planned = s.Steps
	}
	if s.Snapshots > 0 {
		snapshots = s.Snapshots
	}
	b := Blocks{Planned: planned, Size: max(1, planned), Count: 1, Tail: -1}
	if s.Tail > 0 && planned > 0 {
		b.Tail = max(0, planned-s.Tail)
	} else if size := max(1, s.Block); s.Tail == 0 && snapshots > 0 && size < planned {
		b.Size, b.Count, b.Snapshots = size, (planned-1)/size+1, snapshots
	}
	return b
}

// Start returns the first step of a block.
func (b Blocks) Start(block int) int {
	if block == 0 {
		return 0
	}
	return b.Planned - (b.Count-block-1)*b.Size - b.Size
}

// Untaped returns how many steps the first pass leaves untaped, if the loop takes so many in all.
func (b Blocks) Untaped(steps int) int { return min(steps, b.Start(b.Count-1)) }

// Covering returns the number of blocks that the first so many steps lie in.
func (b Blocks) Covering(steps int) int {
	if steps == 0 {
		return 0
	}
	return b.Count - (b.Planned-steps)/b.Size
}

// Short reports whether the first block is shorter than the others.
func (b Blocks) Short() bool { return b.Count > 1 && b.Planned%b.Size != 0 }

// Middle returns where the next snapshot goes, in a segment of at least two steps. If the loop's first
// step is short, a segment that has it splits as late as is optimal, so that it is run again most often.
func (s Segment) Middle(short bool) int {
	steps := s.End - s.First
	if !short || s.First > 0 {
		return s.First + Split(steps, s.Snapshots)
	}
	r := repetitions(steps, s.Snapshots)
	return min(int(reach(s.Snapshots, r-1)), steps-int(reach(s.Snapshots-1, r-1)))
}
