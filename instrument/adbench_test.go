package instrument

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/adprof/adprof/internal/testkit/testmod"
)

func TestHandWrittenLSTM(t *testing.T) {
	t.Parallel()
	files := []string{testmod.Shared(t, "adbench/lstm_1.json"), testmod.Shared(t, "adbench/lstm_2.json")}
	c := &corpus{Module: testmod.New(t, "testdata/lstm"), t: t}
	c.Dispatch([]string{"lstm"})
	for active, flags := range map[int]Flags{3: {}, 1: {NoCheckpoint: []string{"cell", "loss"}}, 0: {DefaultNoCheckpoint: true}} {
		p := c.open()
		_, err := p.SetFlags(flags)
		c.Must(err)
		c.generate(p)
		for _, file := range files {
			var reference struct {
				Objective float64
				Main      []float64 `json:"grad_main_params"`
				Extra     []float64 `json:"grad_extra_params"`
			}
			var got []float64
			data, err := os.ReadFile(file)
			c.Must(err)
			c.Must(json.Unmarshal(data, &reference))
			c.Must(json.Unmarshal([]byte(c.Run("lstm", file)), &got))
			want := slices.Concat([]float64{reference.Objective}, reference.Main, reference.Extra)
			if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-10, 0)); diff != "" || len(c.Profile().Sites) != active {
				t.Errorf("%s, with %d sites active of %d wanted:\n%s", file, len(c.Profile().Sites), active, diff)
			}
		}
	}
}

func TestDifferentiatedADBench(t *testing.T) {
	t.Parallel()
	files, _ := filepath.Glob(filepath.Join(testmod.Shared(t, "adbench"), "*.json"))
	if len(files) != 6 {
		t.Fatalf("found %d reference files, want 6", len(files))
	}
	c := &corpus{Module: testmod.New(t, "testdata/adbench"), t: t}
	for _, flags := range []Flags{{}, {DefaultNoCheckpoint: true}} {
		p := c.open()
		_, err := p.SetFlags(flags)
		c.Must(err)
		c.generate(p)
		for _, file := range files {
			var values [2][]float64
			c.Must(json.Unmarshal([]byte(c.Run(file)), &values))
			if diff := cmp.Diff(values[1], values[0], cmpopts.EquateApprox(1e-10, 0)); diff != "" || len(values[0]) < 19 {
				t.Errorf("%s, with %+v:\n%s", file, flags, diff)
			}
		}
	}
}
