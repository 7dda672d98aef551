//go:build !linux

package transport

// A pacer does nothing here, where a listener cannot tell how far behind it is.
type pacer struct{}

func newPacer() *pacer { return new(pacer) }
func (*pacer) step()   {}
func (*pacer) close()  {}
