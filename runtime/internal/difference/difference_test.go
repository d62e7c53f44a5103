package difference

import (
	"math"
	"testing"
)

func lineOf(f func(float64) float64, slope float64) Line {
	return func(h float64) Sample { return Sample{f(h) - f(0), slope * h, max(math.Abs(f(h)), math.Abs(f(0)))} }
}

func TestJudge(t *testing.T) {
	noisy := func(x float64) float64 { return math.Exp(x) + 1e-8*math.Sin(1e13*x) }
	for _, c := range []struct {
		name  string
		f     func(float64) float64
		slope float64
		want  Verdict
	}{
		{"smooth", math.Exp, 1, Agrees},
		{"slightly wrong", math.Exp, 1.0001, Differs},
		{"dropped", math.Exp, 0, Differs},
		{"made up", math.Cos, 1, Differs},
		{"stationary", func(x float64) float64 { return x*x + x*x*x }, 0, Agrees},
		{"one side of a kink", func(x float64) float64 { return max(x, 3*x) }, 1, Agrees},
		{"neither side", func(x float64) float64 { return max(x, 3*x) }, 0, Rough},
		{"near a kink", func(x float64) float64 { return math.Abs(x - 1e-7) }, -1, Agrees},
		{"on a jump", func(x float64) float64 { return math.Floor(x) + x }, 1, Agrees},
		{"edge of the domain", func(x float64) float64 { return math.Sqrt(x) * math.Sqrt(x) }, 1, Agrees},
		{"infinite slope", math.Sqrt, 0, Undefined},
		{"noisy", noisy, 1, Agrees},
		{"noisy and wrong", noisy, 1.1, Differs},
		{"sharp", func(x float64) float64 { return math.Tanh(1e15 * x) }, 1e15, Rough},
		{"below a tolerance", func(x float64) float64 { return math.Round(x*1e6)/1e6 + 2*x }, 3, Agrees},
		{"swamped", func(x float64) float64 { return 1e20 + x }, 1, Drowned},
	} {
		if got := Double().Judge(lineOf(c.f, c.slope), math.Abs(c.slope)); got.Verdict != c.want {
			t.Errorf("%s: got %+v, want the verdict %d", c.name, got, c.want)
		}
	}
}

func TestJudgeSeesInsideAStair(t *testing.T) {
	f := Double().Judge(lineOf(func(x float64) float64 { return math.Round(x*1e8) / 1e8 }, 0), 0)
	if f.Verdict != Differs || math.Abs(f.Slope-1) > 1e-3 || f.Inside == 0 || f.Inside > 1e-8 || f.Lasts {
		t.Errorf("got %+v, want a slope of 1 that ends below 1e-8", f)
	}
}

func TestJudgeInSinglePrecision(t *testing.T) {
	f := func(x float64) float64 { return float64(float32(math.Exp(x))) }
	if right, wrong := Single().Judge(lineOf(f, 1), 1), Single().Judge(lineOf(f, 1.02), 1); right.Verdict != Agrees || wrong.Verdict != Differs {
		t.Errorf("got %+v for the right slope, and %+v for a wrong one", right, wrong)
	}
}
