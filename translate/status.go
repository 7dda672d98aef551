package translate

import (
	"cbgw/s1ap"
	"cbgw/sbcap"
)

// Restart returns the indication that tells a CBC which cells have lost their
// warnings and can be reloaded.
func Restart(ind *s1ap.PWSRestartIndication) *sbcap.PWSRestartIndication {
	return &sbcap.PWSRestartIndication{Cells: ind.Cells, ENB: ind.ENB, TAIs: ind.TAIs, EAIs: ind.EAIs}
}

// Failure returns the indication that tells a CBC which cells cannot broadcast
// warnings.
func Failure(ind *s1ap.PWSFailureIndication) *sbcap.PWSFailureIndication {
	return &sbcap.PWSFailureIndication{Cells: ind.Cells, ENB: ind.ENB}
}
