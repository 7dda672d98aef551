package cbs

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// Trigger is the content of a geo-fencing trigger message, sent under
// [TriggerID]. It makes a handset check its position again for the warnings
// that it stored while outside their areas (TS 23.041 9.1.3.4.2).
type Trigger struct {
	Warnings []Reference `json:"warnings"`

	// SharedArea says that each of the warnings applies in the union of all
	// their areas.
	SharedArea bool `json:"shared_area,omitempty"`
}

// A trigger is one page: a 4-bit type, a 7-bit length that counts the header
// too, 5 spare bits, and the references.
const (
	triggerOwnAreas   = 1
	triggerSharedArea = 2

	triggerHeaderSize = 2
	referenceSize     = 4
	maxTriggered      = (pageSize - triggerHeaderSize) / referenceSize
)

// ParseTrigger reads a trigger from CB data.
func ParseTrigger(content []byte) (Trigger, error) {
	if len(content) < 1+triggerHeaderSize {
		return Trigger{}, errors.New("geo-fencing trigger has no header")
	}
	// The header has a length of its own, so the page's is not needed. Nor is
	// the page count, which Android does not read either.
	data := content[1:min(len(content), 1+pageSize)]
	header := binary.BigEndian.Uint16(data)
	size := int(header >> 5 & 0x7f)
	if size < triggerHeaderSize+referenceSize || size > len(data) {
		return Trigger{}, fmt.Errorf("geo-fencing trigger has length %d: want at least %d, and its page has %d octets",
			size, triggerHeaderSize+referenceSize, len(data))
	}

	t := Trigger{SharedArea: header>>12 == triggerSharedArea}
	for list := data[triggerHeaderSize:size]; len(list) >= referenceSize; list = list[referenceSize:] {
		t.Warnings = append(t.Warnings, Reference{
			MessageID:    MessageID(binary.BigEndian.Uint16(list)),
			SerialNumber: SerialNumber(binary.BigEndian.Uint16(list[2:])),
		})
	}
	return t, nil
}

// MarshalBinary returns the trigger as CB data. It names 1 to 20 warnings.
func (t Trigger) MarshalBinary() ([]byte, error) {
	if len(t.Warnings) == 0 || len(t.Warnings) > maxTriggered {
		return nil, fmt.Errorf("a geo-fencing trigger names 1 to %d warnings, not %d", maxTriggered, len(t.Warnings))
	}
	kind := uint16(triggerOwnAreas)
	if t.SharedArea {
		kind = triggerSharedArea
	}
	size := triggerHeaderSize + len(t.Warnings)*referenceSize
	data := binary.BigEndian.AppendUint16(nil, kind<<12|uint16(size)<<5)
	for _, warning := range t.Warnings {
		data = binary.BigEndian.AppendUint16(data, uint16(warning.MessageID))
		data = binary.BigEndian.AppendUint16(data, uint16(warning.SerialNumber))
	}
	var p page
	p.used = copy(p.octets[:], data)
	return marshalPages([]page{p}), nil
}
