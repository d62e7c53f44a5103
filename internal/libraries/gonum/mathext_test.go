package gonum

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mathext"

	ad "github.com/adprof/adprof/runtime"
)

var mathextRules = []rule{
	{mathext.Digamma, DigammaFwd, DigammaBwd, func(m *memory) []any { return []any{8*m.Float64() - 3} }},
	{mathext.Zeta, ZetaFwd, ZetaBwd, func(m *memory) []any { return []any{1.25 + m.shape(), m.shape()} }},
	{mathext.NormalQuantile, NormalQuantileFwd, NormalQuantileBwd, func(m *memory) []any { return []any{m.share()} }},
	{mathext.GammaIncReg, GammaIncRegFwd, GammaIncRegBwd, func(m *memory) []any { return []any{m.shape(), m.shape()} }},
	{mathext.GammaIncRegComp, GammaIncRegCompFwd, GammaIncRegCompBwd, func(m *memory) []any { return []any{m.shape(), m.shape()} }},
	{mathext.GammaIncRegInv, GammaIncRegInvFwd, GammaIncRegInvBwd, func(m *memory) []any { return []any{m.shape(), m.share()} }},
	{mathext.GammaIncRegCompInv, GammaIncRegCompInvFwd, GammaIncRegCompInvBwd, func(m *memory) []any { return []any{m.shape(), m.share()} }},
	{mathext.RegIncBeta, RegIncBetaFwd, RegIncBetaBwd, func(m *memory) []any { return []any{m.shape(), m.shape(), m.share()} }},
	{mathext.InvRegIncBeta, InvRegIncBetaFwd, InvRegIncBetaBwd, func(m *memory) []any { return []any{m.shape(), m.shape(), m.share()} }},
	{mathext.EllipticRF, EllipticRFFwd, EllipticRFBwd, func(m *memory) []any { return []any{m.shape(), m.shape(), m.shape()} }},
	{mathext.EllipticRD, EllipticRDFwd, EllipticRDBwd, func(m *memory) []any { return []any{m.shape(), m.shape(), m.shape()} }},
	{mathext.EllipticF, EllipticFFwd, EllipticFBwd, func(m *memory) []any { return []any{m.angle(), pick(m, 0, m.share())} }},
	{mathext.EllipticE, EllipticEFwd, EllipticEBwd, func(m *memory) []any { return []any{m.angle(), pick(m, 0, m.share())} }},
	{mathext.CompleteK, CompleteKFwd, CompleteKBwd, func(m *memory) []any { return []any{m.share()} }},
	{mathext.CompleteE, CompleteEFwd, CompleteEBwd, func(m *memory) []any { return []any{m.share()} }},
	{mathext.CompleteB, CompleteBFwd, CompleteBBwd, func(m *memory) []any { return []any{m.share()} }},
	{mathext.CompleteD, CompleteDFwd, CompleteDBwd, func(m *memory) []any { return []any{m.share()} }},
}

func (m *memory) shape() float64 { return pick(m, 0.5, 1, 2, 3, 30, 0.5+5*m.Float64()) }
func (m *memory) share() float64 { return pick(m, 0.25, 0.5, 0.05+0.9*m.Float64()) }
func (m *memory) angle() float64 { return pick(m, 0, -1, 2, 1.5*m.Float64()) }

func TestMathext(t *testing.T) { checkRules(t, mathextRules) }

// gradient returns what a scalar function's backward rule gives for a seed of 1.
func gradient(bwd any, at ...float64) []float64 {
	g, args := make([]float64, len(at)), []any{ad.NewTape()}
	for i, x := range at {
		args = append(args, x, &g[i])
	}
	call(bwd, append(args, 1.0)...)
	return g
}

// A reference is a gradient that is known.
type reference struct {
	bwd      any
	at, want []float64
}

func checkReferences(t *testing.T, references []reference) {
	for i, r := range references {
		got := gradient(r.bwd, r.at...)
		for j, want := range r.want {
			if agree := math.Abs(got[j]-want) <= 2e-9*math.Abs(want); !agree {
				t.Errorf("case %d at %v: derivative %d is %v, want %v", i, r.at, j, got[j], want)
			}
		}
	}
}

func TestMathextAtTheEndsOfTheDomain(t *testing.T) {
	inf := math.Inf(1)
	type v = []float64
	checkReferences(t, []reference{
		{GammaIncRegBwd, v{1, 0}, v{0, 1}},
		{GammaIncRegBwd, v{2, 0}, v{0, 0}},
		{GammaIncRegBwd, v{2, inf}, v{0, 0}},
		{GammaIncRegInvBwd, v{1, 0}, v{0, 1}},
		{RegIncBetaBwd, v{1, 3, 0}, v{0, 0, 3}},
		{RegIncBetaBwd, v{3, 1, 1}, v{0, 0, 3}},
		{InvRegIncBetaBwd, v{1, 4, 0}, v{0, 0, 0.25}},
		{CompleteKBwd, v{0}, v{math.Pi / 8}},
		{CompleteEBwd, v{0}, v{-math.Pi / 8}},
		{CompleteBBwd, v{0}, v{math.Pi / 32}},
		{CompleteDBwd, v{0}, v{3 * math.Pi / 32}},
		{EllipticFBwd, v{math.Pi / 2, 0}, v{1, math.Pi / 8}},
	})
}

func TestScalarsWithoutADerivative(t *testing.T) {
	for i, g := range [][]float64{
		gradient(DigammaBwd, -2),
		gradient(ZetaBwd, 2, -0.5),
		gradient(GammaIncRegBwd, 0.5, 0),
		gradient(NormalQuantileBwd, 0),
		gradient(CompleteKBwd, 1),
		gradient(CompleteDBwd, -1),
		gradient(EllipticRDBwd, 0, 1, 1),
	} {
		if finite(g) {
			t.Errorf("case %d has the gradient %v", i, g)
		}
	}
}
