package ad

type spiller struct{}

func (t *Tape) startSpilling()      {}
func (t *Tape) stopSpilling() error { return nil }
