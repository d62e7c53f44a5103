package diff

import "go/types"

type custom struct{}

func (g *generator) customOf(*types.Func) *types.Func { return nil }
func (g *generator) bindCustom(*call) *custom         { return nil }
func (*custom) forward(*forward)                      {}
func (*custom) backward(*backward)                    {}
