package send

import (
	"errors"
	"fmt"

	"cbgw/cbs"
)

// The functions of this file say why a request needs --live, or return nil if it does not.

const addLive = "add --live if you mean it"

// ErrStopsAll is why a Stop for every warning needs --live.
var ErrStopsAll = errors.New("this stops every warning, real ones too: " + addLive)

// WriteRisk judges a warning. One that is not concurrent, as no ETWS warning is,
// replaces what a cell has on air (TS 36.413 8.12.1.2), even if it is a test.
func WriteRisk(id cbs.MessageID, concurrent bool) error {
	switch class := id.Class(); {
	case !class.IsTest():
		return fmt.Errorf("%v is not a test class, so the public's handsets would show it: %s", class, addLive)
	case !concurrent:
		return fmt.Errorf("this %v would replace any real ETWS warning that is on air: %s", class, addLive)
	}
	return nil
}

// TriggerRisk judges a geo-fencing trigger by the warnings that it makes handsets show.
func TriggerRisk(trigger cbs.Trigger) error {
	for _, warning := range trigger.Warnings {
		if class := warning.MessageID.Class(); !class.IsTest() {
			return fmt.Errorf("the trigger names a warning of class %v, which the public's handsets would show: %s", class, addLive)
		}
	}
	return nil
}

// StopRisk judges the Stop of one warning.
func StopRisk(id cbs.MessageID) error {
	if class := id.Class(); !class.IsTest() {
		return fmt.Errorf("%v is not a test class, so this would end a real warning: %s", class, addLive)
	}
	return nil
}
