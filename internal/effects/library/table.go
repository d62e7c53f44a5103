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
	readOnly  = Rule{}
	worst     = Rule{writes: all, Keeper: Any, obstacle: isUnknown}
	writesOut = Rule{writes: "0", obstacle: prints}
	logs      = Rule{Uses: Log, obstacle: prints}
	setsUpLog = Rule{writes: all, Keeper: Log, obstacle: isUnknown}
)

func (r Rule) and(outside Outside) Rule {
	r.outside = outside
	return r
}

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
	"internal/reflectlite":    {{"Swapper", Rule{writes: all, CallsNothing: true}}, {"ValueOf Value.Len", Rule{CallsNothing: true}}}, // Package sort uses these within one call.
	sweep.Runtime + "/adtest": {{"*", Rule{obstacle: isUnknown}}},
	sweep.Runtime + "/slope":  {{"*", readOnly}},
	"reflect":                 {{"DeepEqual TypeOf TypeFor", readOnly}},
	"fmt": {
		{"Sprint* Errorf", readOnly},
		{"Append*", Rule{writes: "0"}},
		{"Sscan*", Rule{writes: all}},
		{"Print*", Rule{obstacle: prints, outside: Prints}},
		{"Fprint*", writesOut},
		{"ScanState.*", Rule{writes: all, obstacle: takesInput}},
		{"Scan* Fscan*", Rule{writes: all, obstacle: takesInput, outside: Consumes}},
		{"Stringer.String", readOnly},
	},
	"log": {
		{"Print* Logger.Print*", logs.and(Prints)},
		{"Fatal* Panic* Logger.Fatal* Logger.Panic*", logs.and(Stops)},
		{"Output Set* Logger.Output Logger.Set*", setsUpLog.and(Prints)},
		{"*", setsUpLog},
	},
	"log/slog": {
		{"Debug* Info* Warn* Error* Logger.Debug* Logger.Info* Logger.Warn* Logger.Error*", logs.and(Prints)},
		{"String Int Int64 Float64 Bool Duration", logs},
		{"Log LogAttrs *.Log*", setsUpLog.and(Prints)},
		{"*", setsUpLog},
	},
	"testing": {
		{"*.Fatal* *.Skip*", Rule{obstacle: prints, outside: Stops}},
		{"*.Log* *.Error*", Rule{obstacle: prints, outside: Prints}},
		{"*.Helper Short Verbose", Rule{obstacle: prints}},
		{"*.FailNow", worst.and(Stops)},
		{"*.Fail*", worst.and(Prints)},
	},
	"flag": {{"*", Rule{writes: all, Keeper: Flag, obstacle: isUnknown}}},
	"time": {
		{"Duration.*", readOnly},
		{"Now Since Until", Rule{obstacle: clocks, outside: Answers}},
		{"Sleep", Rule{obstacle: clocks, outside: Prints}},
		{"Time.Sub Time.Add Time.After Time.Before Time.Unix* Time.Format Time.String", Rule{obstacle: clocks}},
	},
	"math/rand": {
		{"*.*", worst},
		{"New*", Rule{obstacle: draws}},
		{"Read", Rule{writes: "0", obstacle: draws, outside: Consumes}},
		{"Shuffle", Rule{obstacle: draws, outside: Consumes}},
		{"*", Rule{obstacle: draws, outside: Answers}},
	},
	"math/rand/v2": {
		{"*.*", worst},
		{"New*", Rule{obstacle: draws}},
		{"Shuffle", Rule{obstacle: draws, outside: Consumes}},
		{"*", Rule{obstacle: draws, outside: Answers}},
	},
	"sync": {
		// Such goroutines can be run again as any callback can: whatever else they synchronize with is an obstacle of its own.
		{"WaitGroup.Go WaitGroup.Wait", Rule{only: forkAndJoin, writes: "0"}},
		{"Mutex.* RWMutex.*ock WaitGroup.* Once.Do", Rule{writes: "0", obstacle: waits}},
	},
	"sync/atomic": {
		{"*Pointer* Value.*", worst},
		{"*", Rule{writes: "0", obstacle: waits}},
	},
	"runtime": {
		{"GOMAXPROCS", Rule{only: query}},
		{"Gosched NumCPU KeepAlive", Rule{}},
		{"GC GOMAXPROCS", Rule{obstacle: isUnknown}},
	},
	"os": {
		{"Exit", Rule{obstacle: isUnknown, outside: Stops}},
		{"ReadFile Getenv LookupEnv", Rule{obstacle: isUnknown}},
		{"Create Open OpenFile WriteFile Mkdir* Remove*", Rule{obstacle: isUnknown, outside: Answers}},
		{"File.Write File.WriteString File.WriteAt File.Close File.Sync", writesOut.and(Answers)},
		{"Get* Is* Stat ReadDir *.Is* *.Stat *.ReadDir *.ReadFile", worst},
		{"Read* *.Read* StartProcess Pipe", worst.and(Consumes)},
		{"*", worst.and(Answers)},
	},
	"io": {
		{"Writer.Write StringWriter.WriteString WriteString", writesOut},
		{"Closer.Close", writesOut.and(Answers)},
		{"*.Close* *.Seek", worst.and(Answers)},
		{"ReadA* ReadFull Copy* *.Read*", worst.and(Consumes)},
	},
	"bufio": {
		{"Writer.Write* Writer.Flush", writesOut.and(Answers)},
		{"Reader.WriteTo", worst.and(Answers)},
		{"Scan[BLRW]* *.Scan *.Read* *.Peek *.Discard", worst.and(Consumes)},
	},
	"text/tabwriter": {{"Writer.Write Writer.Flush", worst.and(Answers)}},
	"crypto/rand":    {{"*", worst.and(Consumes)}},
	"os/exec":        {{"*", worst.and(Consumes)}},
	"net":            {{"*", worst.and(Consumes)}},
	"net/http":       {{"*", worst.and(Consumes)}},
	"syscall":        {{"*", worst.and(Consumes)}},
	"encoding/binary": {
		{"*Endian.Put* *Endian.Append* ByteOrder.Put*", Rule{writes: "1"}},
		{"*Endian.Uint* ByteOrder.Uint*", readOnly},
		{"Write", writesOut},
		{"Read", Rule{writes: "02", obstacle: takesInput}},
	},
	"encoding/csv": {{"Writer.Write Writer.WriteAll Writer.Flush", writesOut.and(Answers)}},
	"encoding/gob": {
		{"Encoder.Encode", writesOut},
		{"Decoder.Decode", Rule{writes: all, obstacle: takesInput}},
	},
	"encoding/json": {
		{"Marshal MarshalIndent", Rule{obstacle: isUnknown}},
		{"Unmarshal", Rule{writes: "1", obstacle: isUnknown}},
		{"Encoder.Encode", writesOut.and(Answers)},
		{"Decoder.Decode", Rule{writes: all, obstacle: takesInput}},
	},
}
