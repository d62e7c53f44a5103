package tree

import "slices"

// longest is how many items a level of a sequence holds before it is cut into blocks.
const longest = 64

// A sequence collects items from the last to the first, and codes repeats of any period.
//
// A long level is cut after each item whose hash exceeds both its neighbours',
// and the blocks become the items of the next level. The cuts depend on nearby
// items alone, so a period is cut alike wherever it occurs, and is at most half
// as long one level up. At some level it is a single item, with a count.
type sequence struct {
	levels [][]Item
	length int // how many nodes were added
}

func (s *sequence) reset() {
	for i := range s.levels {
		s.levels[i] = s.levels[i][:0]
	}
	s.length = 0
}

func (s *sequence) clone() sequence {
	c := sequence{length: s.length}
	for _, level := range s.levels {
		c.levels = append(c.levels, slices.Clone(level))
	}
	return c
}

// prepend puts an item before all the others.
func (s *sequence) prepend(t *Tree, it Item) {
	s.length += int(it.Count)
	s.add(t, 0, it)
}

// startsWith reports whether the first item is of that node.
func (s *sequence) startsWith(node int) bool {
	return s.length > 0 && s.levels[0][len(s.levels[0])-1].Node == node
}

func (s *sequence) add(t *Tree, level int, it Item) {
	if level == len(s.levels) {
		s.levels = append(s.levels, nil)
	}
	items := s.levels[level]
	if last := len(items) - 1; last >= 0 && items[last].Node == it.Node && items[last].Bytes == it.Bytes {
		items[last].Count += it.Count
		return
	}
	if len(items) >= longest {
		items = s.cut(t, level)
	}
	s.levels[level] = append(items, it)
}

// cut moves a level's complete blocks to the next, and returns what is left.
func (s *sequence) cut(t *Tree, level int) []Item {
	items, start := s.levels[level], 0
	before, here := items[0].hash(1), items[1].hash(1)
	for i := 2; i < len(items); i++ {
		after := items[i].hash(1)
		if here > before && here > after {
			block := items[start:i]
			slices.Reverse(block)
			s.add(t, level+1, Item{Node: t.add(Node{Items: block}), Count: 1})
			start = i
		}
		before, here = here, after
	}
	return append(items[:0], items[start:]...)
}

// appendTo appends the items, from the first to the last.
func (s *sequence) appendTo(items []Item) []Item {
	for _, level := range s.levels {
		for i := len(level) - 1; i >= 0; i-- {
			items = append(items, level[i])
		}
	}
	return items
}
