// Package size reads sizes as people type them. The runtime imports it, so it
// keeps to the standard library of Go 1.22.
package size

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"
	"unicode"
)

var errTooLarge = errors.New("it is too large")

// Parse returns the bytes in a size such as 2GB, 1.5 GiB, 200m or 4096. Units
// may be in any case, and are powers of 1000 unless they have an i.
func Parse(text string) (int64, error) {
	trimmed := strings.TrimSpace(text)
	number := strings.TrimRightFunc(trimmed, unicode.IsLetter)
	unit, ok := unitOf(trimmed[len(number):])
	if !ok {
		return 0, fmt.Errorf("%q is not a size: write a number and a unit, as in 4096B, 200MB or 1.5GiB", text)
	}
	n, err := Times(number, unit)
	if err != nil {
		return 0, fmt.Errorf("%q is not a size: %w", text, err)
	}
	return n, nil
}

func unitOf(name string) (int64, bool) {
	name = strings.TrimSuffix(strings.ToLower(name), "b")
	decimal, binary := int64(1), int64(1)
	for _, prefix := range []string{"k", "m", "g", "t", "p"} {
		decimal, binary = decimal*1000, binary*1024
		switch name {
		case prefix:
			return decimal, true
		case prefix + "i":
			return binary, true
		}
	}
	return 1, name == ""
}

// Times returns a decimal number times a unit that is not negative, rounded
// down. It avoids floating point, in which 4.35 times 100 falls short of 435.
func Times(number string, unit int64) (int64, error) {
	whole, fraction, _ := strings.Cut(strings.TrimSpace(number), ".")
	if digits := whole + fraction; digits == "" || strings.Trim(digits, "0123456789") != "" {
		return 0, errors.New("it must start with a number such as 200 or 1.5")
	}
	// Going from the last digit to the first, each rounding drops less than one from what the next divides.
	var part uint64
	for i := len(fraction) - 1; i >= 0; i-- {
		high, low := bits.Mul64(uint64(fraction[i]-'0'), uint64(unit))
		low, carry := bits.Add64(low, part, 0)
		part, _ = bits.Div64(high+carry, low, 10)
	}
	n, err := strconv.ParseInt("0"+whole, 10, 64)
	if err != nil || n > 0 && unit > (math.MaxInt64-int64(part))/n {
		return 0, errTooLarge
	}
	return n*unit + int64(part), nil
}
