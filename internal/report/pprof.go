package report

import (
	"io"
	"math"
	"slices"

	pprof "github.com/google/pprof/profile"

	"github.com/adprof/adprof/internal/report/calltree"
	"github.com/adprof/adprof/runtime/profile"
)

// mostSamples bounds the call paths in a pprof file.
const mostSamples = 50_000

// outermost is the function at the root of every call path.
const outermost = "(round trip)"

// Pprof writes the costs of each call path, for go tool pprof.
func Pprof(w io.Writer, p *profile.Profile) error {
	s := sampler{
		out: &pprof.Profile{
			SampleType: []*pprof.ValueType{
				{Type: "calls", Unit: "count"},
				{Type: "recomputation", Unit: "nanoseconds"},
				{Type: "snapshot", Unit: "bytes"},
				{Type: "taped", Unit: "bytes"},
			},
			DefaultSampleType: "recomputation",
			DurationNanos:     p.TimeNS,
			// This keeps pprof from looking for a binary.
			Mapping: []*pprof.Mapping{{ID: 1, File: "adprof", HasFunctions: true, HasFilenames: true, HasLineNumbers: true}},
		},
		functions: map[frame]*pprof.Function{},
		locations: map[frame]*pprof.Location{},
	}
	s.walk(calltree.New(p).Paths(mostSamples), []frame{{function: outermost}})
	return s.out.Write(w)
}

// A frame is a function, with a position in it if one is known.
type frame struct {
	function, file string
	line           int
}

type sampler struct {
	out       *pprof.Profile
	functions map[frame]*pprof.Function // the keys have no line
	locations map[frame]*pprof.Location
}

// walk takes the stack of the path's parent, outermost first.
func (s *sampler) walk(p *calltree.Path, stack []frame) {
	switch {
	case p.Others:
		stack = append(slices.Clip(stack), frame{function: "(other paths)"})
	case p.Site != nil:
		caller, _ := functions(p.Site.ID, p.Site.Callee)
		stack = call(stack, frame{caller, p.Site.File, p.Site.Line}, calleeOf(*p.Site))
	case p.Loop != nil:
		caller, _ := functions(p.Loop.ID, "loop")
		stack = call(stack, frame{caller, p.Loop.File, p.Loop.Line}, p.Loop.ID)
	}
	if !p.Others {
		sample := &pprof.Sample{Value: []int64{Whole(p.Self.Calls), Whole(p.Self.RecomputeNS), Whole(p.Self.SnapshotBytes), Whole(p.Self.TapedBytes)}}
		for _, f := range slices.Backward(stack) {
			sample.Location = append(sample.Location, s.location(f))
		}
		s.out.Sample = append(s.out.Sample, sample)
	}
	for _, c := range p.Children {
		s.walk(c, stack)
	}
}

// call returns the stack after a call from a position, which may lie in the function on top.
func call(stack []frame, from frame, callee string) []frame {
	if stack[len(stack)-1].function == from.function {
		stack = stack[:len(stack)-1]
	}
	return append(slices.Clip(stack), from, frame{function: callee})
}

func (s *sampler) location(f frame) *pprof.Location {
	if s.locations[f] != nil {
		return s.locations[f]
	}
	key := frame{function: f.function, file: f.file}
	if s.functions[key] == nil {
		s.functions[key] = &pprof.Function{ID: uint64(len(s.functions) + 1), Name: f.function, Filename: f.file}
		s.out.Function = append(s.out.Function, s.functions[key])
	}
	l := &pprof.Location{ID: uint64(len(s.locations) + 1), Mapping: s.out.Mapping[0], Line: []pprof.Line{{Function: s.functions[key], Line: int64(f.line)}}}
	s.locations[f], s.out.Location = l, append(s.out.Location, l)
	return l
}

// Whole rounds an average to an integer, which cannot overflow.
func Whole(v float64) int64 { return int64(math.Round(min(v, 1<<62))) }
