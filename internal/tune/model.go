package tune

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/adprof/adprof/runtime/profile"
)

// The values of a site's choice. Those of a loop's are its numbers of snapshots.
const (
	active    = 0
	inhibited = 1
)

// A span is the values from low to high that a choice may still take.
type span struct{ low, high int }

func only(value int) span { return span{value, value} }

func (s span) open() bool { return s.low < s.high }

// A box has a span for each choice. With none open, it is one schedule.
type box []span

// A choice is a site or a binomial loop, on all ranks.
type choice struct {
	id       string
	whole    span
	profiled int
	nodes    []int     // its occurrences in the model's tree
	gains    []float64 // for a site, what inhibiting it saves on each rank
	gain     float64   // their sum
	loop     *loop     // nil for a site
}

// leastTime returns a bound on what a span adds to the profiled time of a rank. For one value it is exact.
func (c *choice) leastTime(s span, rank int) float64 {
	if c.loop != nil {
		return c.loop.leastTime(s, rank)
	}
	return -float64(s.high) * c.gains[rank]
}

// A model is the profiles of all ranks as one problem. Its tree is all their
// trees, with equal subtrees shared, and a node's Site is the number of its choice.
type model struct {
	profiles []*profile.Profile
	choices  []*choice
	sites    []int // the choices that are sites and not fixed, by falling gain
	loops    []int // the choices that are loops
	tree     profile.Tree
	parents  [][]int
	// profiledPeak is the highest of any rank.
	profiledPeak int64
}

func newModel(profiles []*profile.Profile, fixed []string) *model {
	b := builder{model: &model{profiles: profiles}, numbers: map[key]int{}, nodes: map[string]int{}}
	b.profiledPeak, _ = Problem{Profiles: profiles}.Profiled()
	for rank, p := range profiles {
		b.addTree(&p.Tree, b.addSites(p.Sites, rank, fixed), b.addLoops(p.Loops, rank, fixed))
	}
	slices.Sort(b.tree.Roots)
	b.tree.Roots = slices.Compact(b.tree.Roots)
	for i, c := range b.choices {
		if c.loop == nil && c.whole.open() {
			b.sites = append(b.sites, i)
		}
		if c.loop != nil && c.whole.open() {
			c.whole = c.loop.survey(c.nodes)
			c.profiled = min(c.profiled, c.whole.high)
		}
		if !c.whole.open() {
			c.profiled = c.whole.low
		}
	}
	slices.SortStableFunc(b.sites, func(i, j int) int { return cmp.Compare(b.choices[j].gain, b.choices[i].gain) })
	return b.model
}

func hasChoice(n *profile.Node) bool { return n.Kind == profile.Call || n.Kind == profile.Binomial }

// box returns the box that has some span of each choice.
func (m *model) box(of func(*choice) span) box {
	b := make(box, len(m.choices))
	for i, c := range m.choices {
		b[i] = of(c)
	}
	return b
}

func (m *model) whole() box { return m.box(func(c *choice) span { return c.whole }) }

func (m *model) profiled() box { return m.box(func(c *choice) span { return only(c.profiled) }) }

// cautious returns the schedule with every site active and one snapshot in each loop. None is slower.
func (m *model) cautious() box { return m.box(func(c *choice) span { return only(c.whole.low) }) }

type key struct {
	id   string
	loop bool
}

type builder struct {
	*model
	numbers map[key]int
	nodes   map[string]int
}

// choose returns the number of a choice. If it is fixed on one rank, it is on all.
func (b *builder) choose(k key, fixed bool) int {
	i, ok := b.numbers[k]
	if !ok {
		i, b.numbers[k] = len(b.choices), len(b.choices)
		b.choices = append(b.choices, &choice{id: k.id, whole: span{active, inhibited}, gains: make([]float64, len(b.profiles))})
	}
	if fixed {
		b.choices[i].whole = span{} // A site stays active, and a loop keeps its number.
	}
	return i
}

func (b *builder) addSites(sites []profile.Site, rank int, fixed []string) (numbers []int) {
	for _, s := range sites {
		i := b.choose(key{s.ID, false}, s.Pinned || s.Joint || slices.Contains(fixed, s.ID))
		b.choices[i].gains[rank] += float64(s.Gain())
		b.choices[i].gain += float64(s.Gain())
		numbers = append(numbers, i)
	}
	return numbers
}

func (b *builder) addLoops(loops []profile.Loop, rank int, fixed []string) (numbers []int) {
	for _, l := range loops {
		i := b.choose(key{l.ID, true}, l.Pinned || l.FixedPoint || slices.Contains(fixed, l.ID))
		c := b.choices[i]
		if c.loop == nil {
			c.loop, b.loops = newLoop(&b.tree, len(b.profiles)), append(b.loops, i)
		}
		c.loop.ranks[rank] = append(c.loop.ranks[rank], l)
		c.profiled = max(c.profiled, l.Snapshots, 1)
		numbers = append(numbers, i)
	}
	return numbers
}

func (b *builder) addTree(t *profile.Tree, sites, loops []int) {
	moved := make([]int, len(t.Nodes))
	for i, n := range t.Nodes {
		n.Items = slices.Clone(n.Items)
		for j := range n.Items {
			n.Items[j].Node = moved[n.Items[j].Node]
		}
		switch n.Kind {
		case profile.Call:
			n.Site = sites[n.Site]
		case profile.Binomial:
			n.Site = loops[n.Site]
		}
		moved[i] = b.addNode(n)
	}
	for _, root := range t.Roots {
		b.tree.Roots = append(b.tree.Roots, moved[root])
	}
	b.tree.Coarse = b.tree.Coarse || t.Coarse
}

func (b *builder) addNode(n profile.Node) int {
	text := fmt.Sprint(n)
	if i, ok := b.nodes[text]; ok {
		return i
	}
	i := len(b.tree.Nodes)
	b.nodes[text], b.tree.Nodes, b.parents = i, append(b.tree.Nodes, n), append(b.parents, nil)
	for _, it := range n.Items {
		b.parents[it.Node] = append(b.parents[it.Node], i)
	}
	if n.Kind == profile.Binomial {
		// Its cost follows its steps even where a Sequence between them hides a change.
		for _, s := range b.tree.Plan(i, 1).Steps {
			b.parents[s.Node] = append(b.parents[s.Node], i)
		}
	}
	if hasChoice(&n) {
		b.choices[n.Site].nodes = append(b.choices[n.Site].nodes, i)
	}
	return i
}
