package describe

import (
	"encoding/hex"
	"fmt"
	"io"
	"slices"

	"cbgw/rrc"
	"cbgw/s1ap"
	"cbgw/sbcap"
	"cbgw/translate"
)

// Translation is what one SBc-AP request puts on S1 and on air, in hexadecimal.
// A Stop puts nothing on air.
type Translation struct {
	S1AP              string   `json:"s1ap"`
	Paging            string   `json:"paging"`
	SystemInformation []string `json:"system_information"`

	sheet *sheet
}

// Translate follows an SBc-AP request to the air, in SI messages of at most siBits.
func Translate(request []byte, siBits int) (*Translation, error) {
	pdu, err := SBcAP(request)
	if err != nil {
		return nil, err
	}
	t := &Translation{SystemInformation: []string{}, sheet: &pdu.sheet}
	switch m := pdu.Message.(type) {
	case *sbcap.WriteReplaceWarningRequest:
		relayed := translate.WriteReplace(m)
		if err = t.addS1AP("Write-Replace Warning", relayed); err == nil {
			err = t.addAir(relayed, siBits)
		}
	case *sbcap.StopWarningRequest:
		err = t.addS1AP("Kill", translate.Kill(m))
	default:
		err = fmt.Errorf("this is a %s: only a Write-Replace or Stop Warning Request goes to eNodeBs", pdu.Type)
	}
	if err != nil {
		return nil, err
	}
	return t, nil
}

func (t *Translation) addS1AP(name string, m s1ap.Message) error {
	b, err := s1ap.Append(nil, m)
	if err != nil {
		return err
	}
	t.S1AP = hex.EncodeToString(b)
	t.sheet.title("On S1")
	t.sheet.lines(name, t.S1AP)
	return nil
}

func (t *Translation) addAir(req *s1ap.WriteReplaceWarningRequest, siBits int) error {
	air, err := translate.ToAir(req, siBits)
	if err != nil {
		return err
	}
	t.sheet.title(fmt.Sprintf("On air, in SI messages of at most %d bits", siBits))
	if t.Paging, err = t.addRRC("Paging", &air.Paging); err != nil {
		return err
	}
	for _, si := range slices.Concat(air.Primary, air.Segments) {
		encoded, err := t.addRRC(blockName(si), &si)
		if err != nil {
			return err
		}
		t.SystemInformation = append(t.SystemInformation, encoded)
	}
	t.sheet.lines("Note", surprises(req)...)
	return nil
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

// surprises names the parts of a request that an eNodeB would not broadcast
// (TS 36.413 8.12.1.3).
func surprises(req *s1ap.WriteReplaceWarningRequest) (notes []string) {
	switch repeats := req.RepetitionPeriod > 0 || req.ExtendedRepetitionPeriod > 0; {
	case len(req.Content) == 0:
	case !req.DCS.Present():
		notes = append(notes, "the text is not broadcast: it has no coding scheme")
	case !repeats && req.Broadcasts != 1:
		notes = append(notes, "the text is not broadcast: a period of 0 needs a count of 1")
	case !req.Concurrent && req.Broadcasts == 0:
		notes = append(notes, "the text is not broadcast: a count of 0 needs a concurrent warning")
	}
	if len(req.Coordinates) > 0 && !req.Concurrent {
		notes = append(notes, "the coordinates are not broadcast: only a concurrent warning carries them")
	}
	return notes
}

// WriteText writes the request, and then each PDU on a line of its own.
func (t *Translation) WriteText(w io.Writer) error { return t.sheet.writeTo(w) }

// WriteJSON writes the PDUs as one JSON object.
func (t *Translation) WriteJSON(w io.Writer) error { return writeJSON(w, t) }
