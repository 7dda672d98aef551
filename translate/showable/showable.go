// Package showable finds a warning that handsets will not show as its sender
// meant. SBc-AP, S1AP and NGAP carry a warning without reading it, so such a one
// is accepted and confirmed like any other.
//
// No error quotes a warning's text.
package showable

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"golang.org/x/text/language"

	"cbgw/cbs"
	"cbgw/optional"
	"cbgw/sbcap"
)

// The faults that do not lie in the content. Test for them with [errors.Is].
var (
	ErrSentAsETWS         = errors.New("the identifier is not ETWS's, but with no Concurrent indicator the warning goes out as ETWS (TS 23.041 9.3.32)")
	ErrNeverBroadcast     = errors.New("the text is not broadcast")
	ErrCoordinatesDropped = errors.New("the coordinates are not broadcast: only a concurrent warning carries them")
)

// plainUCS2 is a coding scheme under which only the layout of pages can be at fault.
const plainUCS2 cbs.DCS = 0x48

// A Warning is what a Write-Replace Warning Request of any protocol asks a cell to broadcast.
type Warning struct {
	MessageID   cbs.MessageID
	WarningType optional.Value[cbs.WarningType]
	DCS         optional.Value[cbs.DCS]
	Content     []byte
	Coordinates []byte
	Concurrent  bool
	Period      cbs.Seconds // the extended period, if there is one
	Broadcasts  uint16
}

// Of returns the warning in a CBC's request.
func Of(req *sbcap.WriteReplaceWarningRequest) Warning {
	return Warning{
		MessageID: req.MessageID, WarningType: req.WarningType, DCS: req.DCS,
		Content: req.Content, Coordinates: req.Coordinates, Concurrent: req.Concurrent,
		Period: cmp.Or(req.ExtendedRepetitionPeriod, req.RepetitionPeriod), Broadcasts: req.Broadcasts,
	}
}

// Check returns the first reason why handsets would not show the warning, or nil.
func (w Warning) Check() error { return cmp.Or(w.checks()...) }

// Faults returns every reason that [Warning.Check] could give, and then
// [ErrCoordinatesDropped] if handsets would show the warning outside its shapes.
func (w Warning) Faults() []error {
	var faults []error
	for _, err := range w.checks() {
		if err != nil {
			faults = append(faults, err)
		}
	}
	if len(w.Coordinates) > 0 && !w.Concurrent {
		faults = append(faults, ErrCoordinatesDropped)
	}
	return faults
}

func (w Warning) checks() []error {
	return []error{CheckContent(w.MessageID, w.WarningType, w.DCS, w.Content), w.checkConcurrent(), w.checkSchedule()}
}

func (w Warning) checkConcurrent() error {
	class := w.MessageID.Class()
	if w.Concurrent || w.MessageID.IsETWS() || class == cbs.ClassOther || class == cbs.ClassReserved {
		return nil
	}
	return ErrSentAsETWS
}

// checkSchedule follows TS 29.168 4.4.5 and TS 36.413 8.12.1.2. A primary
// notification goes out whatever the period and the count.
func (w Warning) checkSchedule() error {
	switch {
	case len(w.Content) == 0:
	case w.Period == 0 && w.Broadcasts != 1:
		return fmt.Errorf("%w: a period of 0 needs a count of 1", ErrNeverBroadcast)
	case w.Broadcasts == 0 && !w.Concurrent:
		return fmt.Errorf("%w: a count of 0 needs a concurrent warning", ErrNeverBroadcast)
	}
	return nil
}

// CheckContent is the part of [Warning.Check] that can be judged from what is on
// air. Content that is not meant to be read, such as a geo-fencing trigger,
// passes if it is well formed.
func CheckContent(id cbs.MessageID, warningType optional.Value[cbs.WarningType], dcs optional.Value[cbs.DCS], content []byte) error {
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
	return checkText(id, scheme, content)
}

// checkText goes by what Android's cell broadcast service does.
func checkText(id cbs.MessageID, scheme cbs.DCS, content []byte) error {
	const withHeader, wap = 0x9, 0xe // coding groups (TS 23.038 clause 5)
	switch group := scheme >> 4; {
	case scheme.Compressed() || group == withHeader || group == wap:
		return fmt.Errorf("coding scheme %#02x is one that Android rejects", uint8(scheme))
	case scheme.Alphabet() == cbs.AlphabetData:
		return fmt.Errorf("coding scheme %#02x is 8-bit data, for which Android shows nothing", uint8(scheme))
	}
	text, _ := cbs.DecodeText(scheme, content) // what is left to go wrong still gives a text
	if strings.TrimSpace(text.Body) == "" {
		return errors.New("the text is blank")
	}
	if page, found := cbs.PageWithoutLanguage(scheme, content); found {
		return fmt.Errorf("coding scheme %#02x promises a language at the head of each page, and page %d has none: Android drops the start of its text", uint8(scheme), page)
	}
	if id.IsAdditionalLanguage() && text.Language != "" {
		if err := CheckLanguage(text.Language); err != nil {
			return fmt.Errorf("handsets show an additional language only if it is their own, and %w", err)
		}
	}
	return nil
}

// CheckLanguage returns an error unless code is a two-letter ISO 639 code.
func CheckLanguage(code string) error {
	if len(code) != 2 {
		return fmt.Errorf("language %q is not a two-letter ISO 639 code, such as \"en\"", code)
	}
	if _, err := language.ParseBase(code); err == nil {
		return nil
	}
	if country, err := language.ParseRegion(code); err == nil && country.IsCountry() {
		spoken, _ := language.Make("und-" + code).Base()
		return fmt.Errorf("%q is no ISO 639 language code: it is a country's, whose main language is %q", code, spoken)
	}
	return fmt.Errorf("%q is no ISO 639 language code", code)
}
