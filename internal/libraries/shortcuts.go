package libraries

import "strings"

// A ShortCut is a test by which a function takes another way at a point where it is smooth, so
// that the derivative of what it runs there is wrong. Where the test is of an active value, the sweeps have another.
type ShortCut struct {
	// Test is a condition as package types prints it, or the word switch and a tag.
	Test, Instead string
}

// shortCuts has them by the package's path within gonum, and the function's name.
var shortCuts = map[string][]ShortCut{
	"mat.VecDense.AddScaledVec": {{"alpha == 1", "false"}, {"alpha == -1", "false"}, {"alpha == 0", "false"}},
}

// ShortCuts returns those of a function.
func ShortCuts(importPath, function string) []ShortCut {
	path, ok := strings.CutPrefix(importPath, Gonum+"/")
	if !ok {
		return nil
	}
	return shortCuts[path+"."+function]
}
