package size

import (
	"math"
	"math/big"
	"regexp"
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]int64{
		"2GB": 2e9, "1.5 GiB": 3 << 29, "200m": 200e6, "4096B": 4096, "4096": 4096, " 1 kib ": 1024, "256Mi": 256 << 20,
		".5k": 500, "4.35kB": 4350, "1.9": 1, "0": 0, "3TB": 3e12, "9223372036854775807": math.MaxInt64,
	} {
		if got, err := Parse(text); got != want || err != nil {
			t.Errorf("Parse(%q) = %d, %v; want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"", "GB", ".", "-1", "+1", "1,5GB", "1 000", "1e9", "2 gigs", "1iB", "1bb", "1.2.3", "8192PiB", "9223372036854775808"} {
		if got, err := Parse(text); err == nil || !strings.Contains(err.Error(), `"`+text+`"`) {
			t.Errorf("Parse(%q) = %d, %v; want an error that quotes it", text, got, err)
		}
	}
}

func FuzzTimesAgainstRationals(f *testing.F) {
	f.Add("4.35", int64(100))
	f.Add("0.99999999999999999999999", int64(math.MaxInt64))
	f.Add("1.0000000000000000002", int64(math.MaxInt64))
	f.Add("1x2", int64(1))
	decimal := regexp.MustCompile(`^(\d+\.?\d*|\.\d+)$`)
	f.Fuzz(func(t *testing.T, number string, unit int64) {
		unit = max(1, unit)
		got, err := Times(number, unit)
		if number = strings.TrimSpace(number); !decimal.MatchString(number) {
			if err == nil {
				t.Fatalf("%q was read as a number", number)
			}
			return
		}
		r, _ := new(big.Rat).SetString(number)
		r.Mul(r, big.NewRat(unit, 1))
		want := new(big.Int).Quo(r.Num(), r.Denom())
		if want.IsInt64() != (err == nil) || err == nil && got != want.Int64() {
			t.Fatalf("%s × %d = %d, %v; want %v", number, unit, got, err, want)
		}
	})
}
