package mem

import (
	"reflect"
	"testing"
)

type node struct {
	value   float64
	other   int
	next    *node
	rows    [][]float64
	memo    map[string]*float64
	payload any
}

func newRing() *node {
	x := 4.0
	a := &node{value: 1, rows: [][]float64{{1, 2}, nil, {3}}, memo: map[string]*float64{"x": &x}}
	a.next = &node{value: 2, next: a, payload: struct{ rows []float64 }{[]float64{5}}}
	return a
}

func scramble(a *node) {
	a.next.payload.(struct{ rows []float64 }).rows[0] = -1
	*a.memo["x"] = -1
	a.memo["y"] = nil
	a.rows[0][1], a.rows[2] = -1, nil
	a.value, a.next.value, a.next.next = -1, -1, nil
}

func TestHoldDeepRestoresInPlaceAndUndoes(t *testing.T) {
	var m, aside Memory
	ring, scrambled := newRing(), newRing()
	scramble(scrambled)
	second := ring.next

	HoldDeep(&m, ring, "value", "next", "rows", "memo", "payload")
	scramble(ring)
	m.Restore(m.Count(), &aside)
	if !reflect.DeepEqual(ring, newRing()) || ring.next != second || m.Bytes() != 0 {
		t.Errorf("restored to %+v, with %d bytes left", ring, m.Bytes())
	}
	aside.RestoreAll()
	if !reflect.DeepEqual(ring, scrambled) {
		t.Errorf("put back to %+v", ring)
	}
}

func TestHoldDeepEntersOnlyTheNamedFields(t *testing.T) {
	var m Memory
	ring := newRing()
	HoldDeep(&m, ring, "value")
	ring.value, ring.other, ring.next.value = 7, 7, 7
	m.RestoreAll()
	if ring.value != 1 || ring.other != 7 || ring.next.value != 7 {
		t.Errorf("got %v, %v, %v; want 1, 7, 7", ring.value, ring.other, ring.next.value)
	}
}

func TestOverlappingPlacesAreUndoneInOrder(t *testing.T) {
	var m, aside Memory
	u, memo := []float64{1, 2, 3, 4}, map[int]int{1: 1}
	HoldSlice(&m, u[:3])
	HoldSlice(&m, u[1:])
	HoldMap(&m, memo)
	copy(u, []float64{5, 6, 7, 8})
	memo[2] = 2
	m.Restore(m.Count(), &aside)
	if [4]float64(u) != [...]float64{1, 2, 3, 4} || len(memo) != 1 {
		t.Errorf("restored to %v, %v", u, memo)
	}
	aside.RestoreAll()
	if [4]float64(u) != [...]float64{5, 6, 7, 8} || len(memo) != 2 {
		t.Errorf("put back to %v, %v", u, memo)
	}
}
