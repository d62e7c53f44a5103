// Package dial has a rule that depends on state which it does not export.
package dial

import ad "github.com/adprof/adprof/runtime"

var setting struct{ gains []float64 }

func Turn(g float64)   { setting.gains = append(setting.gains[:0], g) }
func Setting() float64 { return setting.gains[0] }

func Amplify(v float64) float64                   { return setting.gains[0] * v }
func AmplifyAdj(_ *ad.Tape, seed float64) float64 { return setting.gains[0] * seed }
