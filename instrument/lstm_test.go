package instrument_test

import (
	"encoding/json"
	"os"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/adprof/adprof/internal/project"
	"github.com/adprof/adprof/internal/testkit/corpus"
	"github.com/adprof/adprof/internal/testkit/testmod"
)

func TestHandWrittenLSTM(t *testing.T) {
	t.Parallel()
	files := []string{testmod.Shared(t, "adbench/lstm_1.json"), testmod.Shared(t, "adbench/lstm_2.json")}
	c := corpus.New(t, testmod.New(t, "testdata/lstm"))
	c.Dispatch([]string{"lstm"})
	for active, flags := range map[int]project.Flags{3: {}, 1: {NoCheckpoint: []string{"cell", "loss"}}, 0: {DefaultNoCheckpoint: true}} {
		p := c.Open()
		_, err := p.SetFlags(flags)
		c.Must(err)
		c.MustInstrument(p)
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
