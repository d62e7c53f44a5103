package ad

// An Option configures a new Tape.
type Option func(*Tape)

// WithMemoryLimit makes the tape keep at most that many bytes of numbers in
// memory, and the rest on disk. Values that hold pointers always stay in memory.
// A limit under 4 KiB acts as 4 KiB, and 0 means none. It overrides ADPROF_MEMORY.
func WithMemoryLimit(bytes int64) Option {
	return func(t *Tape) { t.core.Limit.Bytes = &bytes }
}

// WithSpillDir names the folder for what exceeds the memory limit. It overrides
// ADPROF_DIR, and the default is [os.TempDir].
func WithSpillDir(dir string) Option {
	return func(t *Tape) { t.core.Limit.Dir = dir }
}

// A StoppingRule reports whether the adjoint of a fixed-point loop has converged.
// It is given the loop's id, the number of repeats so far, and the squared
// 2-norm of the update after the first of them and after the latest.
type StoppingRule func(loop string, repeats int, first, measure float64) bool

// WithStoppingRule sets a rule for the tape's fixed-point loops, in place of
// their adj_reduction and adj_residual. An update of zero still ends the repeats,
// and divergence and max_iter are still errors.
func WithStoppingRule(rule StoppingRule) Option {
	return func(t *Tape) { t.core.Stop = rule }
}
