package describe

import (
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"slices"

	"cbgw/ngap"
	"cbgw/ran"
	"cbgw/rrc"
	"cbgw/s1ap"
	"cbgw/sbcap"
	"cbgw/translate"
)

// Translation is what one SBc-AP request puts on S1 or NG and on air, in
// hexadecimal. A Stop puts nothing on air.
type Translation struct {
	Origin
	S1AP              string   `json:"s1ap"`
	NGAP              string   `json:"ngap,omitempty"`
	Paging            string   `json:"paging"`
	ShortMessage      string   `json:"short_message,omitempty"` // NR's, in place of Paging
	SystemInformation []string `json:"system_information"`
	Faults            []string `json:"faults,omitempty"` // why handsets will not show it as it was meant

	sheet *sheet
}

// Translate follows an SBc-AP request to the air, in SI messages of at most
// siBits. Zero means the usual size for the request's radio.
func Translate(request []byte, siBits int) (*Translation, error) {
	// What decode forgives would not pass the gateway.
	if _, err := sbcap.Unmarshal5GS(request); err != nil {
		return nil, err
	}
	pdu, err := SBcAP(request)
	if err != nil {
		return nil, err
	}
	t := &Translation{SystemInformation: []string{}, sheet: &pdu.sheet}
	switch m := pdu.Message.(type) {
	case *sbcap.WriteReplaceWarningRequest:
		err = t.addWrite(m, siBits)
	case *sbcap.StopWarningRequest:
		err = t.addStop(m)
	default:
		err = fmt.Errorf("this is a %s: %w", pdu.Type, errNotForSites)
	}
	if err != nil {
		return nil, err
	}
	return t, nil
}

// Note adds remarks below the translation.
func (t *Translation) Note(notes ...string) {
	for _, note := range notes {
		t.sheet.lines("Note", note)
	}
}

const writeName = "Write-Replace Warning"

func (t *Translation) addWrite(req *sbcap.WriteReplaceWarningRequest, siBits int) error {
	if req.Test5GS {
		return nil
	}
	if !req.Kinds().Has(ran.ENodeB) {
		return t.addWrite5GS(req, siBits)
	}
	relayed, err := translate.WriteReplace(req)
	if err != nil {
		return err
	}
	siBits = cmp.Or(siBits, translate.DefaultSIBits)
	air, err := translate.ToAir(relayed, siBits)
	return errors.Join(err, t.addS1AP(writeName, relayed), t.addLTEAir(air, siBits))
}

func (t *Translation) addWrite5GS(req *sbcap.WriteReplaceWarningRequest, siBits int) error {
	relayed, err := translate.WriteReplace5GS(req)
	if err != nil {
		return err
	}
	if req.Kinds().Has(ran.NgENB) {
		siBits = cmp.Or(siBits, translate.DefaultSIBits)
		air, err := translate.ToLTEAir(relayed, siBits)
		return errors.Join(err, t.addNGAP(writeName, relayed), t.addLTEAir(air, siBits))
	}
	siBits = cmp.Or(siBits, translate.DefaultNRSIBits)
	air, err := translate.ToNRAir(relayed, siBits)
	return errors.Join(err, t.addNGAP(writeName, relayed), t.addNRAir(air, siBits))
}

func (t *Translation) addStop(req *sbcap.StopWarningRequest) error {
	if kill, err := translate.Kill(req); err == nil {
		return t.addS1AP("Kill", kill)
	}
	cancel, err := translate.Cancel(req)
	if err != nil {
		return err
	}
	return t.addNGAP("PWS Cancel", cancel)
}

func (t *Translation) addS1AP(name string, m s1ap.Message) error {
	b, err := s1ap.Append(nil, m)
	t.S1AP = hex.EncodeToString(b)
	t.sheet.title("On S1")
	t.sheet.lines(name, t.S1AP)
	return err
}

func (t *Translation) addNGAP(name string, m ngap.Message) error {
	b, err := ngap.Append(nil, m)
	t.NGAP = hex.EncodeToString(b)
	t.sheet.title("On NG")
	t.sheet.lines(name, t.NGAP)
	return err
}

func (t *Translation) addLTEAir(air translate.Air, siBits int) (err error) {
	t.sheet.title(fmt.Sprintf("On air, in SI messages of at most %d bits", siBits))
	t.Paging, err = t.addRRC("Paging", &air.Paging)
	for _, si := range slices.Concat(air.Primary, air.Segments) {
		err = cmp.Or(err, t.addSI(blockName(si), &si))
	}
	t.addFaults(air.Faults)
	return err
}

func (t *Translation) addNRAir(air translate.NRAir, siBits int) (err error) {
	t.sheet.title(fmt.Sprintf("On air, in NR SI messages of at most %d bits", siBits))
	t.ShortMessage = fmt.Sprintf("%02x", uint8(air.ShortMessage))
	t.sheet.lines("Short Message", t.ShortMessage)
	for _, si := range slices.Concat(air.Primary, air.Segments) {
		err = cmp.Or(err, t.addSI(nrBlockName(si), &si))
	}
	t.addFaults(air.Faults)
	return err
}

func (t *Translation) addFaults(faults []error) {
	for _, fault := range faults {
		t.Faults = append(t.Faults, fault.Error())
		t.sheet.lines("Fault", fault.Error())
	}
}

func (t *Translation) addSI(label string, m rrc.Message) error {
	encoded, err := t.addRRC(label, m)
	t.SystemInformation = append(t.SystemInformation, encoded)
	return err
}

func (t *Translation) addRRC(label string, m rrc.Message) (string, error) {
	b, err := rrc.Append(nil, m)
	encoded := hex.EncodeToString(b)
	t.sheet.lines(label, encoded)
	return encoded, err
}

func blockName(si rrc.SystemInformation) string {
	if sib, ok := si.SIB11.Get(); ok {
		return fmt.Sprint("SIB11 segment ", sib.Number)
	}
	if sib, ok := si.SIB12.Get(); ok {
		return fmt.Sprint("SIB12 segment ", sib.Number)
	}
	return "SIB10"
}

func nrBlockName(si rrc.NRSystemInformation) string {
	if sib, ok := si.SIB7.Get(); ok {
		return fmt.Sprint("SIB7 segment ", sib.Number)
	}
	if sib, ok := si.SIB8.Get(); ok {
		return fmt.Sprint("SIB8 segment ", sib.Number)
	}
	return "SIB6"
}

// WriteText writes the request, and then each PDU on a line of its own.
func (t *Translation) WriteText(w io.Writer) error { return t.sheet.writeTo(w, &t.Origin) }

// WriteJSON writes the PDUs as one JSON object.
func (t *Translation) WriteJSON(w io.Writer) error { return writeJSON(w, t) }
