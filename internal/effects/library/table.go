package library

import "github.com/adprof/adprof/internal/source/sweep"

// An entry is the rule for the functions and methods that match any of some patterns.
type entry struct {
	patterns string
	Rule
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
	readOnly = Rule{}
	worst    = Rule{writes: all, Keeper: Any, obstacle: isUnknown}
)

// table has the rules by package. The first that matches holds.
var table = map[string][]entry{
	"math":                 {{"*", readOnly}},
	"math/bits":            {{"*", readOnly}},
	"math/cmplx":           {{"*", readOnly}},
	"path":                 {{"*", readOnly}},
	"unicode":              {{"*", readOnly}},
	"unicode/utf8":         {{"Append* Encode*", Rule{writes: "0"}}, {"*", readOnly}},
	"strconv":              {{"Append*", Rule{writes: "0"}}, {"*", readOnly}},
	"internal/bytealg":     {{"*", readOnly}},
	"internal/byteorder":   {{"?EPut* ?EAppend*", Rule{writes: "0"}}, {"*", readOnly}},
	"internal/chacha8rand": {{"*", Rule{writes: all}}},
	"strings": {
		{"*Seq Lines Reader.WriteTo Replacer.WriteString", worst},
		{"Builder.*", Rule{writes: "0"}},
		{"Reader.* Replacer.*", Rule{writes: all}},
		{"*", readOnly},
	},
	"bytes": {
		{"Buffer.Write Buffer.WriteByte Buffer.WriteRune Buffer.WriteString Buffer.Reset Buffer.Grow Buffer.Truncate Buffer.ReadByte", Rule{writes: "0"}},
		{"Buffer.Len Buffer.Cap Buffer.String Clone Compare Contains* Count Equal* Has* Index* LastIndex* Repeat", readOnly},
		{"Buffer.Bytes Buffer.Next NewBuffer NewBufferString", Rule{writes: all, Keeper: Any}},
	},
	"errors": {{"As", Rule{writes: "1", FromError: IntoArgument}}, {"AsType", Rule{FromError: IntoResult}}, {"*", readOnly}},
	"math/big": {
		{"Int.Bits Int.SetBits Rat.Num Rat.Denom *.Format *.Scan Int.Rand", worst},
		{"*", Rule{writes: all}},
	},
	"internal/reflectlite":    {{"ValueOf Swapper Value.Len", Rule{writes: all, CallsNothing: true}}}, // Package sort uses these within one call.
	sweep.Runtime + "/adtest": {{"*", Rule{obstacle: isUnknown}}},
	sweep.Runtime + "/slope":  {{"*", readOnly}},
	"reflect":                 {{"DeepEqual TypeOf TypeFor", readOnly}},
	"fmt": {
		{"Sprint* Errorf", readOnly},
		{"Append*", Rule{writes: "0"}},
		{"Sscan*", Rule{writes: all}},
		{"Print*", Rule{obstacle: prints}},
		{"Fprint*", Rule{writes: "0", obstacle: prints}},
		{"Scan* Fscan*", Rule{writes: all, obstacle: takesInput}},
		{"Stringer.String", readOnly},
	},
	"log": {
		{"Print* Fatal* Panic* Logger.Print* Logger.Fatal* Logger.Panic*", Rule{Uses: Log, obstacle: prints}},
		{"*", Rule{writes: all, Keeper: Log, obstacle: isUnknown}},
	},
	"log/slog": {
		{"Debug* Info* Warn* Error* Logger.Debug* Logger.Info* Logger.Warn* Logger.Error* String Int Int64 Float64 Bool Duration", Rule{Uses: Log, obstacle: prints}},
		{"*", Rule{writes: all, Keeper: Log, obstacle: isUnknown}},
	},
	"testing": {{"*.Log* *.Error* *.Fatal* *.Skip* *.Helper Short Verbose", Rule{obstacle: prints}}},
	"flag":    {{"*", Rule{writes: all, Keeper: Flag, obstacle: isUnknown}}},
	"time": {
		{"Duration.*", readOnly},
		{"Now Since Until Sleep Time.Sub Time.Add Time.After Time.Before Time.Unix* Time.Format Time.String", Rule{obstacle: clocks}},
	},
	"math/rand":    {{"*.*", worst}, {"Read", Rule{writes: "0", obstacle: draws}}, {"*", Rule{obstacle: draws}}},
	"math/rand/v2": {{"*.*", worst}, {"*", Rule{obstacle: draws}}},
	"sync": {
		// Such goroutines can be run again as any callback can: whatever else they synchronize with is an obstacle of its own.
		{"WaitGroup.Go WaitGroup.Wait", Rule{only: forkAndJoin, writes: "0"}},
		{"Mutex.* RWMutex.*ock WaitGroup.* Once.Do", Rule{writes: "0", obstacle: waits}},
	},
	"sync/atomic": {
		{"*Pointer* Value.*", worst},
		{"*", Rule{writes: "0", obstacle: waits}},
	},
	"runtime": {{"GC Gosched NumCPU GOMAXPROCS KeepAlive", Rule{obstacle: isUnknown}}},
	"os": {
		{"Create Open OpenFile ReadFile WriteFile Mkdir* Remove* Getenv LookupEnv Exit", Rule{obstacle: isUnknown}},
		{"File.Write File.WriteString File.WriteAt File.Close File.Sync", Rule{writes: "0", obstacle: prints}},
	},
	"io":    {{"Writer.Write StringWriter.WriteString WriteString Closer.Close", Rule{writes: "0", obstacle: prints}}},
	"bufio": {{"Writer.Write Writer.WriteByte Writer.WriteRune Writer.WriteString Writer.Flush", Rule{writes: "0", obstacle: prints}}},
	"encoding/binary": {
		{"*Endian.Put* *Endian.Append* ByteOrder.Put*", Rule{writes: "1"}},
		{"*Endian.Uint* ByteOrder.Uint*", readOnly},
		{"Write", Rule{writes: "0", obstacle: prints}},
		{"Read", Rule{writes: "02", obstacle: takesInput}},
	},
	"encoding/csv": {{"Writer.Write Writer.WriteAll Writer.Flush", Rule{writes: "0", obstacle: prints}}},
	"encoding/gob": {
		{"Encoder.Encode", Rule{writes: "0", obstacle: prints}},
		{"Decoder.Decode", Rule{writes: all, obstacle: takesInput}},
	},
	"encoding/json": {
		{"Marshal MarshalIndent", Rule{obstacle: isUnknown}},
		{"Unmarshal", Rule{writes: "1", obstacle: isUnknown}},
		{"Encoder.Encode", Rule{writes: "0", obstacle: prints}},
		{"Decoder.Decode", Rule{writes: all, obstacle: takesInput}},
	},
}
