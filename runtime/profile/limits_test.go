package profile

import (
	"strings"
	"testing"

	"github.com/adprof/adprof/runtime/internal/tree"
)

func TestLimits(t *testing.T) {
	defer func(n int) { tree.MostCopies = n }(tree.MostCopies)
	tree.MostCopies = 10_000
	nested := func(depth int) Profile {
		p := Profile{Tree: Tree{Nodes: []Node{{Kind: Call}}}}
		for i := 1; i < depth; i++ {
			p.Tree.Nodes = append(p.Tree.Nodes, Node{Kind: Call, Items: []Item{{Node: i - 1, Count: 1}}})
		}
		return p
	}
	// Each sequence holds the one before it, and one more call.
	chained := func(sites int) Profile {
		p := Profile{Tree: Tree{Nodes: []Node{{}}}}
		for i := 0; i < 1000; i++ {
			p.Tree.Nodes = append(p.Tree.Nodes, Node{Kind: Call, Site: i % sites, Bytes: int64(i)},
				Node{Items: []Item{{Node: 2 * i, Count: 1}, {Node: 2*i + 1, Count: 1}}})
		}
		return p
	}
	check := func(p Profile, want string) {
		t.Helper()
		if err := p.checkLimits(); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	check(chained(5), "")
	check(chained(1000), "tangled")
	tree.MostCopies = deepestCall
	check(nested(deepestCall), "")
	check(nested(deepestCall+1), "100001 deep")
	check(Profile{Sites: make([]Site, mostSites)}, "")
	check(Profile{Sites: make([]Site, mostSites), Loops: make([]Loop, 1)}, "100001 sites")

	sites := strings.Replace(body, `"sites": [`, `"sites": [`+strings.Repeat(`{"id": "a", "calls": 1},`, mostSites), 1)
	if _, err := Read(strings.NewReader(sealed(sites))); err == nil || !strings.Contains(err.Error(), "the limit is") {
		t.Errorf("reading too many sites: %v", err)
	}
}
