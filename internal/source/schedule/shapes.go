package schedule

import (
	"fmt"
	"maps"
	"slices"

	"github.com/adprof/adprof/internal/binomial"
	"github.com/adprof/adprof/internal/source/diag"
)

// A shapeTable has one part of the loops' shapes.
type shapeTable struct {
	name, unit string
	entries    *map[string]int
	part       func(*binomial.Shape) *int
}

func (v *Values) shapeTables() []shapeTable {
	return []shapeTable{
		{"snapshots", "snapshots", &v.Snapshots, func(s *binomial.Shape) *int { return &s.Snapshots }},
		{"block", "steps in a block", &v.Block, func(s *binomial.Shape) *int { return &s.Block }},
		{"tail", "steps in its tail", &v.Tail, func(s *binomial.Shape) *int { return &s.Tail }},
		{"steps", "steps", &v.Steps, func(s *binomial.Shape) *int { return &s.Steps }},
	}
}

func (s *Settings) checkShapes(faults *diag.List) {
	for _, t := range s.shapeTables() {
		remedy := "it needs at least 1; or delete the entry"
		if t.name == "snapshots" {
			remedy = "it needs at least 1, for its initial state"
		}
		for _, key := range slices.Sorted(maps.Keys(*t.entries)) {
			if count := (*t.entries)[key]; count < 1 {
				faults.Add(s.Position(key), fmt.Sprintf("%s cannot have %d %s", key, count, t.unit), remedy)
			}
		}
	}
}

// Shape returns that of a loop. An entry for its id counts before one for any other name.
func (v *Values) Shape(loop Label) (shape binomial.Shape) {
	for _, t := range v.shapeTables() {
		for _, name := range slices.Sorted(maps.Keys(*t.entries)) {
			if part := t.part(&shape); loop.Match(name) != NoMatch && (name == loop.ID || *part == 0) {
				*part = (*t.entries)[name]
			}
		}
	}
	return shape
}

// SetShape records that of a loop, in place of every entry for it.
func (v *Values) SetShape(loop Label, shape binomial.Shape) {
	for _, t := range v.shapeTables() {
		maps.DeleteFunc(*t.entries, func(name string, _ int) bool { return name != loop.ID && loop.Match(name) != NoMatch })
		if (*t.entries)[loop.ID] = *t.part(&shape); *t.part(&shape) == 0 {
			delete(*t.entries, loop.ID)
		}
	}
}

// Shaped returns the names that have any part of a shape.
func (v *Values) Shaped() (names []string) {
	for _, t := range v.shapeTables() {
		names = slices.AppendSeq(names, maps.Keys(*t.entries))
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// ForgetShape deletes the entries for a name.
func (v *Values) ForgetShape(name string) {
	for _, t := range v.shapeTables() {
		delete(*t.entries, name)
	}
}
