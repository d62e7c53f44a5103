package corpus

import "flag"

// The flags of the tests that write random programs.
var (
	Seed  = flag.Uint64("seed", 1, "the first seed of the random programs")
	Count = flag.Int("programs", 3, "how many random programs to write")
)
