//go:build !linux

package link

// A Pacer does nothing here, where a listener cannot tell how far behind it is.
type Pacer struct{}

func NewPacer() *Pacer { return new(Pacer) }
func (*Pacer) Step()   {}
func (*Pacer) Close()  {}
