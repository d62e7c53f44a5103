package hold

import (
	"fmt"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/sweep"
)

// Input is the format of what stands for a callee's inputs, by number, in the texts of a Part.
const Input = "«%d»"

// A Part says which elements of a slice a call uses.
type Part struct {
	Slice string
	// Touched has all that it reads or writes, and Filled elements that it writes before it reads any. Either may be nil.
	Touched, Filled *Range
}

// A Range is the bounds of some elements, which may lie outside their slice.
type Range struct{ Low, High string }

// UseParts narrows what is held of some slices, given the names of the callee's inputs.
func (h *Writer) UseParts(parts []Part, inputs []string) {
	var pairs []string
	for i, name := range inputs {
		pairs = append(pairs, fmt.Sprintf(Input, i), name)
	}
	h.narrowed, h.inputs = parts, strings.NewReplacer(pairs...)
}

// pieces returns the parts of a slice that are to be held, each as an expression and in words; or nil if all of it is.
func (h *Writer) pieces(slice string) (pieces [][2]string) {
	i := slices.IndexFunc(h.narrowed, func(p Part) bool { return h.inputs.Replace(p.Slice) == slice })
	if i < 0 {
		return nil
	}
	p, whole := h.narrowed[i], Range{"0", "len(" + slice + ")"}
	if p.Touched != nil {
		whole = *p.Touched
	}
	ranges := []Range{whole}
	if p.Filled != nil && h.Need&(effects.Output|effects.Moved) == 0 {
		ranges = []Range{{whole.Low, p.Filled.Low}, {p.Filled.High, whole.High}}
	} else if p.Touched == nil {
		return nil
	}
	pieces = [][2]string{}
	for _, r := range ranges {
		if low, high := h.inputs.Replace(r.Low), h.inputs.Replace(r.High); low != high {
			pieces = append(pieces, [2]string{
				fmt.Sprintf("%s.Clip(%s, %s, %s)", h.Imports.Name(sweep.Gen, "gen"), slice, low, high), fmt.Sprintf("%s[%s:%s]", operand(slice), low, high),
			})
		}
	}
	return pieces
}
