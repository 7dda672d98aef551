// Package showable finds content that no handset can show. SBc-AP, S1AP and
// NGAP carry content without reading it, so such a warning is accepted and
// confirmed like any other, and warns nobody.
package showable

import (
	"errors"
	"strings"

	"cbgw/cbs"
	"cbgw/optional"
)

// plainUCS2 is a coding scheme under which only the layout of pages can be at fault.
const plainUCS2 cbs.DCS = 0x48

// Check says why no handset could show a request's content, or returns nil.
// Content that is not meant to be read, such as a geo-fencing trigger or 8-bit
// data, passes if it is well formed. The error quotes nothing of the content.
func Check(id cbs.MessageID, warningType optional.Value[cbs.WarningType], dcs optional.Value[cbs.DCS], content []byte) error {
	scheme, hasScheme := dcs.Get()
	switch {
	case len(content) == 0 && warningType.Present():
		return nil
	case len(content) == 0:
		return errors.New("there is neither a primary notification nor content")
	case !hasScheme:
		return errors.New("the content has no coding scheme")
	case id == cbs.TriggerID:
		_, err := cbs.ParseTrigger(content)
		return err
	}
	if _, err := cbs.DecodeText(plainUCS2, content); err != nil {
		return err
	}
	// A device with no user interface acts on the identifier alone.
	if class := id.Class(); class == cbs.ClassEPWS || class == cbs.ClassEPWSTest {
		return nil
	}
	if text, err := cbs.DecodeText(scheme, content); !errors.Is(err, cbs.ErrNotText) && strings.TrimSpace(text.Body) == "" {
		return errors.New("the text is blank")
	}
	return nil
}
