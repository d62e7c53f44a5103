package mat

import (
	"reflect"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestWorkspacesAreNewMatrices(t *testing.T) {
	for _, pair := range [][2]any{
		{getDenseWorkspace(2, 3, true), mat.NewDense(2, 3, nil)},
		{getSymDenseWorkspace(3, true), mat.NewSymDense(3, nil)},
		{getTriDenseWorkspace(3, mat.Upper, true), mat.NewTriDense(3, mat.Upper, nil)},
		{getTriDenseWorkspace(3, mat.Lower, true), mat.NewTriDense(3, mat.Lower, nil)},
		{getVecDenseWorkspace(3, true), mat.NewVecDense(3, nil)},
	} {
		if !reflect.DeepEqual(pair[0], pair[1]) {
			t.Errorf("got %#v, want %#v", pair[0], pair[1])
		}
	}
}
