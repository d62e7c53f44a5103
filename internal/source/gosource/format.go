package gosource

import (
	"bytes"
	"go/format"
	"regexp"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
)

// partSize is roughly how much of a file is formatted at a time.
const partSize = 64 << 10

var betweenFunctions = regexp.MustCompile(`\n}\n\n(?://.*\n)*func `)

// formatSource is format.Source, on all processors and with a syntax tree for only a part of the file on each.
func formatSource(src []byte) ([]byte, error) {
	const clause = "package p\n"
	parts := splitFunctions(src)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, part := range parts {
		if i > 0 {
			part = slices.Concat([]byte(clause), part)
		}
		group.Go(func() (err error) {
			parts[i], err = format.Source(part)
			return err
		})
	}
	// A cut inside a string or a comment leaves a part that does not parse.
	whole := group.Wait() == nil
	for i := 1; whole && i < len(parts); i++ {
		parts[i], whole = bytes.CutPrefix(parts[i], []byte(clause))
	}
	if !whole {
		return format.Source(src)
	}
	return bytes.Join(parts, nil), nil
}

// splitFunctions cuts a file before blank lines that seem to lie between functions, across which gofmt aligns nothing.
func splitFunctions(src []byte) (parts [][]byte) {
	for len(src) > partSize {
		at := betweenFunctions.FindIndex(src[partSize:])
		if at == nil {
			break
		}
		end := partSize + at[0] + len("\n}\n")
		parts, src = append(parts, src[:end]), src[end:]
	}
	return append(parts, src)
}
