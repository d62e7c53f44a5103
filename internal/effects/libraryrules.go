package effects

import (
	"go/types"
	"path"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/source/sweep"
)

// Most of the standard library is known by its declarations alone. A function
// there is taken to read, write, keep and call all that it can reach, unless a rule
// in this file says that it does less. A test checks the rules against the library's source.

// A libraryRule says what a function does to the memory that its arguments lead to. It
// reads all of that, and calls the functions and the methods that it is given.
type libraryRule struct {
	writes       string // the positions of those that it writes, counting the receiver from 0; or all
	callsNothing bool
	// keeper, if set, says that it may keep its arguments, and that its results may be memory which it keeps.
	// Any later call with the same keeper may write there.
	keeper flags
	// obstacle, if set, says why it cannot be replayed. A %s stands for its name.
	obstacle string
}

const (
	all = "*"

	prints     = "it writes output with %s"
	takesInput = "it reads input with %s"
	waits      = "it synchronizes goroutines with %s"
	clocks     = "it uses the clock, in %s"
	draws      = "it draws from a shared random source with %s"
	isUnknown  = "it calls %s, whose effects adprof cannot undo"
)

var (
	readOnly = libraryRule{}
	worst    = libraryRule{writes: all, keeper: kept, obstacle: isUnknown}
)

// A namedRule is the rule for the functions and methods that match any of some patterns.
type namedRule struct {
	patterns string
	libraryRule
}

// libraryRules has the rules by package. The first that matches holds.
var libraryRules = map[string][]namedRule{
	"math":                 {{"*", readOnly}},
	"math/bits":            {{"*", readOnly}},
	"math/cmplx":           {{"*", readOnly}},
	"path":                 {{"*", readOnly}},
	"unicode":              {{"*", readOnly}},
	"unicode/utf8":         {{"Append* Encode*", libraryRule{writes: "0"}}, {"*", readOnly}},
	"strconv":              {{"Append*", libraryRule{writes: "0"}}, {"*", readOnly}},
	"internal/bytealg":     {{"*", readOnly}},
	"internal/byteorder":   {{"?EPut* ?EAppend*", libraryRule{writes: "0"}}, {"*", readOnly}},
	"internal/chacha8rand": {{"*", libraryRule{writes: all}}},
	"strings": {
		{"*Seq Lines Reader.WriteTo Replacer.WriteString", worst},
		{"Builder.*", libraryRule{writes: "0"}},
		{"Reader.* Replacer.*", libraryRule{writes: all}},
		{"*", readOnly},
	},
	"bytes": {
		{"Buffer.Write Buffer.WriteByte Buffer.WriteRune Buffer.WriteString Buffer.Reset Buffer.Grow Buffer.Truncate Buffer.ReadByte", libraryRule{writes: "0"}},
		{"Buffer.Len Buffer.Cap Buffer.String Clone Compare Contains* Count Equal* Has* Index* LastIndex* Repeat", readOnly},
		{"Buffer.Bytes Buffer.Next NewBuffer NewBufferString", libraryRule{writes: all, keeper: kept}},
	},
	"errors": {{"As", libraryRule{writes: "1"}}, {"*", readOnly}},
	"math/big": {
		{"Int.Bits Int.SetBits Rat.Num Rat.Denom *.Format *.Scan Int.Rand", worst},
		{"*", libraryRule{writes: all}},
	},
	"internal/reflectlite":    {{"ValueOf Swapper Value.Len", libraryRule{writes: all, callsNothing: true}}}, // Package sort uses these within one call.
	sweep.Runtime + "/adtest": {{"*", libraryRule{obstacle: isUnknown}}},
	sweep.Runtime + "/slope":  {{"*", readOnly}},
	"reflect":                 {{"DeepEqual TypeOf TypeFor", readOnly}},
	"fmt": {
		{"Sprint* Errorf", readOnly},
		{"Append*", libraryRule{writes: "0"}},
		{"Sscan*", libraryRule{writes: all}},
		{"Print*", libraryRule{obstacle: prints}},
		{"Fprint*", libraryRule{writes: "0", obstacle: prints}},
		{"Scan* Fscan*", libraryRule{writes: all, obstacle: takesInput}},
		{"Stringer.String", readOnly},
	},
	"log": {
		{"Print* Fatal* Panic* Logger.Print* Logger.Fatal* Logger.Panic*", libraryRule{obstacle: prints}},
		{"*", libraryRule{writes: all, keeper: keptByLog, obstacle: isUnknown}},
	},
	"log/slog": {
		{"Debug* Info* Warn* Error* Logger.Debug* Logger.Info* Logger.Warn* Logger.Error* String Int Int64 Float64 Bool Duration", libraryRule{obstacle: prints}},
		{"*", libraryRule{writes: all, keeper: keptByLog, obstacle: isUnknown}},
	},
	"testing": {{"*.Log* *.Error* *.Fatal* *.Skip* *.Helper Short Verbose", libraryRule{obstacle: prints}}},
	"flag":    {{"*", libraryRule{writes: all, keeper: keptByFlag, obstacle: isUnknown}}},
	"time": {
		{"Duration.*", readOnly},
		{"Now Since Until Sleep Time.Sub Time.Add Time.After Time.Before Time.Unix* Time.Format Time.String", libraryRule{obstacle: clocks}},
	},
	"math/rand":    {{"*.*", worst}, {"Read", libraryRule{writes: "0", obstacle: draws}}, {"*", libraryRule{obstacle: draws}}},
	"math/rand/v2": {{"*.*", worst}, {"*", libraryRule{obstacle: draws}}},
	"sync":         {{"Mutex.* RWMutex.*ock WaitGroup.* Once.Do", libraryRule{writes: "0", obstacle: waits}}},
	"sync/atomic": {
		{"*Pointer* Value.*", worst},
		{"*", libraryRule{writes: "0", obstacle: waits}},
	},
	"runtime": {{"GC Gosched NumCPU GOMAXPROCS KeepAlive", libraryRule{obstacle: isUnknown}}},
	"os": {
		{"Create Open OpenFile ReadFile WriteFile Mkdir* Remove* Getenv LookupEnv Exit", libraryRule{obstacle: isUnknown}},
		{"File.Write File.WriteString File.WriteAt File.Close File.Sync", libraryRule{writes: "0", obstacle: prints}},
	},
	"io":    {{"Writer.Write StringWriter.WriteString WriteString Closer.Close", libraryRule{writes: "0", obstacle: prints}}},
	"bufio": {{"Writer.Write Writer.WriteByte Writer.WriteRune Writer.WriteString Writer.Flush", libraryRule{writes: "0", obstacle: prints}}},
	"encoding/binary": {
		{"*Endian.Put* *Endian.Append* ByteOrder.Put*", libraryRule{writes: "1"}},
		{"*Endian.Uint* ByteOrder.Uint*", readOnly},
		{"Write", libraryRule{writes: "0", obstacle: prints}},
		{"Read", libraryRule{writes: "02", obstacle: takesInput}},
	},
	"encoding/csv": {{"Writer.Write Writer.WriteAll Writer.Flush", libraryRule{writes: "0", obstacle: prints}}},
	"encoding/gob": {
		{"Encoder.Encode", libraryRule{writes: "0", obstacle: prints}},
		{"Decoder.Decode", libraryRule{writes: all, obstacle: takesInput}},
	},
	"encoding/json": {
		{"Marshal MarshalIndent", libraryRule{obstacle: isUnknown}},
		{"Unmarshal", libraryRule{writes: "1", obstacle: isUnknown}},
		{"Encoder.Encode", libraryRule{writes: "0", obstacle: prints}},
		{"Decoder.Decode", libraryRule{writes: all, obstacle: takesInput}},
	},
}

// ruleOf returns the rule for a function whose code is not analysed, which may be nil if it is not known.
func (a *Analysis) ruleOf(f *types.Func) libraryRule {
	if f == nil || f.Pkg() == nil {
		return libraryRule{writes: all, keeper: kept, obstacle: "it calls code that adprof cannot see"}
	}
	for _, r := range libraryRules[f.Pkg().Path()] {
		if slices.ContainsFunc(strings.Fields(r.patterns), func(pattern string) bool {
			matched, _ := path.Match(pattern, sweep.Name(f)) // A test checks the patterns.
			return matched
		}) {
			return r.libraryRule
		}
	}
	switch results := f.Signature().Results(); {
	case a.opaque[f.Pkg()]:
		return worst
	case !strings.HasPrefix(f.Pkg().Path(), "gonum.org/v1/gonum/internal/asm/"):
		// Assembly cannot keep a pointer from the collector, nor may C.
		return libraryRule{writes: all, obstacle: "it calls %s, which has no Go body"}
	case results.Len() == 1 && !HasReferences(results.At(0).Type()):
		return readOnly // Of gonum's kernels, those that return a number are reductions.
	}
	return libraryRule{writes: all}
}

func (r libraryRule) writesTo(input int) bool {
	return r.writes == all || input < 10 && strings.Contains(r.writes, index(input))
}

// sharedRandom reports whether f draws from math/rand's own source, whose state is the Go runtime's.
func sharedRandom(f *types.Func) bool {
	return f != nil && f.Pkg() != nil && strings.HasPrefix(f.Pkg().Path(), "math/rand") &&
		f.Exported() && f.Signature().Recv() == nil && !strings.HasPrefix(f.Name(), "New")
}

// ofSharedSource reports whether f is a method of that source. Only those functions use it, so no *Rand of the user's does.
func ofSharedSource(f *types.Func) bool {
	return f != nil && f.Pkg() != nil && strings.HasPrefix(f.Pkg().Path(), "math/rand") &&
		(strings.HasPrefix(sweep.Name(f), "runtimeSource.") || strings.HasPrefix(sweep.Name(f), "lockedSource."))
}
