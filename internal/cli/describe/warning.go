package describe

import (
	"cmp"
	"errors"
	"fmt"

	"cbgw/cbs"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/translate/showable"
)

// A warning is what the TS 23.041 values in a message mean.
type warning struct {
	cbs.Reference
	Class       cbs.Class        `json:"class"`
	Scope       string           `json:"scope"`
	Code        uint16           `json:"message_code"`
	Update      uint8            `json:"update_number"`
	WarningType string           `json:"warning_type,omitempty"`
	Segments    int              `json:"segments,omitempty"` // how many it was joined from, if several
	Language    string           `json:"language,omitempty"`
	Text        string           `json:"text,omitempty"`
	Trigger     *cbs.Trigger     `json:"trigger,omitempty"`
	Coordinates *cbs.Coordinates `json:"coordinates,omitempty"`

	// Faults are in values that the protocols carry without reading, so they
	// do not make the PDU faulty.
	Faults []string `json:"faults,omitempty"`

	// Unshowable says why no handset could show the content.
	Unshowable string `json:"unshowable,omitempty"`
}

// A write is a Write-Replace Warning Request of any of the protocols.
type write struct {
	cbs.Reference
	warningType                    optional.Value[cbs.WarningType]
	dcs                            optional.Value[cbs.DCS]
	security, content, coordinates []byte
	area                           ran.Area
	period, extendedPeriod         cbs.Seconds
	broadcasts                     uint16
	concurrent                     bool
}

func (m write) showable() showable.Warning {
	return showable.Warning{
		MessageID: m.MessageID, WarningType: m.warningType, DCS: m.dcs, Content: m.content, Coordinates: m.coordinates,
		Concurrent: m.concurrent, Period: cmp.Or(m.extendedPeriod, m.period), Broadcasts: m.broadcasts,
	}
}

func (p *PDU) addWrite(m write) {
	s := &p.sheet
	p.addReference(m.Reference)
	if warningType, ok := m.warningType.Get(); ok {
		p.addWarningType(warningType)
	}
	s.octets("Security information", m.security)
	p.addDCS(m.dcs)
	p.addContent(m.dcs, m.content)
	p.addUnshowable(m.showable().Check())
	p.addCoordinates(m.coordinates)
	s.area(m.area)
	s.field("Repetition period", "%d s", m.period)
	if m.extendedPeriod != 0 {
		s.field("Extended period", "%d s", m.extendedPeriod)
	}
	if m.broadcasts == 0 && m.concurrent {
		s.lines("Broadcasts", "0 (until stopped)")
	} else {
		s.field("Broadcasts", "%d", m.broadcasts)
	}
	s.flag("Concurrent", m.concurrent)
}

func (p *PDU) addUnshowable(reason error) {
	if reason != nil {
		p.warning().Unshowable = reason.Error()
		p.sheet.lines("No handset shows it", reason.Error())
	}
}

// addReference starts a warning, which the other add methods go on to describe.
func (p *PDU) addReference(ref cbs.Reference) {
	id, serial := ref.MessageID, ref.SerialNumber
	p.Warnings = append(p.Warnings, warning{
		Reference: ref, Class: id.Class(),
		Scope: serial.Scope().String(), Code: serial.Code(), Update: serial.Update(),
	})

	class := id.Class().String()
	if id.IsAdditionalLanguage() {
		class += ", additional language"
	}
	p.sheet.field("Message identifier", "%d (%s)", id, class)

	fields := fmt.Sprintf("scope %v, code %d, update %d", serial.Scope(), serial.Code(), serial.Update())
	if id.IsETWS() && serial.Alert() {
		fields += ", alert"
	}
	if id.IsETWS() && serial.Popup() {
		fields += ", popup"
	}
	p.sheet.field("Serial number", "%#04x (%s)", serial, fields)
}

func (p *PDU) warning() *warning { return &p.Warnings[len(p.Warnings)-1] }

func (p *PDU) addFault(err error) {
	p.warning().Faults = append(p.warning().Faults, err.Error())
	p.sheet.lines("Fault", err.Error())
}

func (p *PDU) addWarningType(t cbs.WarningType) {
	p.warning().WarningType = t.String()
	p.sheet.field("Warning type", "%#04x (%v)", uint16(t), t)
}

func (p *PDU) addDCS(scheme optional.Value[cbs.DCS]) {
	dcs, ok := scheme.Get()
	if !ok {
		return
	}
	meaning := dcs.Alphabet().String()
	if dcs.Compressed() {
		meaning += ", compressed"
	}
	if class, ok := dcs.MessageClass(); ok {
		meaning += fmt.Sprintf(", class %d", class)
	}
	p.sheet.field("Coding scheme", "%#02x (%s)", dcs, meaning)
}

func (p *PDU) addContent(scheme optional.Value[cbs.DCS], content []byte) {
	w := p.warning()
	dcs, hasDCS := scheme.Get()
	var err error
	switch {
	case len(content) == 0:
		return
	case w.MessageID == cbs.TriggerID:
		err = p.addTrigger(content)
	case !hasDCS:
		err = errors.New("the content has no coding scheme")
	default:
		var text cbs.Text
		text, err = cbs.DecodeText(dcs, content)
		w.Language, w.Text = text.Language, text.Body
		p.sheet.text("Language", text.Language)
		p.sheet.text("Text", text.Body)
	}
	if err != nil {
		p.sheet.octets("Content", content)
	}
	if err != nil && !errors.Is(err, cbs.ErrNotText) {
		p.addFault(err)
	}
}

func (p *PDU) addTrigger(content []byte) error {
	trigger, err := cbs.ParseTrigger(content)
	if err != nil {
		return err
	}
	p.warning().Trigger = &trigger
	for _, ref := range trigger.Warnings {
		p.sheet.field("Check position for", "%d, serial %#04x", ref.MessageID, ref.SerialNumber)
	}
	p.sheet.flag("Shared area", trigger.SharedArea)
	return nil
}

func (p *PDU) addCoordinates(octets []byte) {
	if len(octets) == 0 {
		return
	}
	area, err := cbs.ParseCoordinates(octets)
	if err != nil {
		p.sheet.octets("Coordinates", octets)
		p.addFault(err)
		return
	}
	p.warning().Coordinates = &area
	for _, ring := range area.Polygons {
		points := make([]string, len(ring))
		for i, point := range ring {
			points[i] = point.String()
		}
		list(&p.sheet, "Polygon", points)
	}
	for _, circle := range area.Circles {
		p.sheet.field("Circle", "%.0f m around %s", circle.Radius, circle.Center.String())
	}
	if wait, ok := area.MaxWait.Get(); ok {
		p.sheet.field("Wait for position", "%d s", wait)
	}
}
