package describe_test

import (
	"encoding/json"
	"io"
	"regexp"
	"strings"
	"testing"
	"unicode"

	"cbgw/cbs"
	"cbgw/internal/cli/describe"
	"cbgw/internal/testenv/vectors"
	"cbgw/optional"
	"cbgw/s1ap"
	"cbgw/sbcap"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func output(write func(io.Writer) error) string {
	var out strings.Builder
	err := write(&out)
	return must(out.String(), err)
}

func decode(protocol vectors.Protocol, b []byte) (*describe.PDU, error) {
	switch protocol {
	case vectors.SBcAP:
		return describe.SBcAP(b)
	case vectors.S1AP:
		return describe.S1AP(b)
	case vectors.NGAP:
		return describe.NGAP(b)
	case vectors.NRBCCH:
		return describe.NRRRC(b)
	default:
		return describe.RRC(b, "")
	}
}

var protocols = []vectors.Protocol{vectors.SBcAP, vectors.S1AP, vectors.NGAP, vectors.BCCH, vectors.PCCH, vectors.NRBCCH}

func oracle(tb testing.TB) []vectors.Vector {
	return append(vectors.Oracle(tb, protocols...), vectors.Oracle5G(tb, protocols...)...)
}

// wantLines looks for each line, whatever its alignment.
func wantLines(t *testing.T, text string, lines ...string) {
	t.Helper()
	squeezed := regexp.MustCompile(`  +`).ReplaceAllString("\n"+text, " ")
	for _, line := range lines {
		if !strings.Contains(squeezed, "\n "+line+"\n") {
			t.Errorf("no line %q in:\n%s", line, text)
		}
	}
}

func TestOracle(t *testing.T) {
	want := map[string][]string{
		"sbcap/write-etws-both": {
			"Message identifier 4353 (tsunami)", "Serial number 0x3001 (scope cell-immediate, code 768, update 1, alert, popup)",
			"Warning type 0x0380 (tsunami, alert, popup)", "Coding scheme 0x48 (UCS-2)", "Text 津波警報", "Broadcasts 9",
		},
		"sbcap/write-cmas-tais": {
			"Circle 5000 m around 39.99998N 100.00005W", "To eNodeBs in TAIs 310-410:1 001-01:65533",
			"Broadcasts 0 (until stopped)", "Send indication yes",
		},
		"sbcap/write-cmas-period-4096":     {"Repetition period 4096 s", "Warning area every cell"},
		"sbcap/write-reload-home":          {"To eNodeB 310-410:home:74565"},
		"sbcap/stop-all":                   {"Stop all yes"},
		"sbcap/stop-response-diagnostics":  {"Cause 16 (abstract-syntax-error-reject)", "Faulty IE 10: missing, criticality reject"},
		"sbcap/stop-indication-all-forms":  {"Cancelled in TAI 310-410:1:", "310-410:0x1234501 after 513", "310-410:long-macro:74565"},
		"s1ap/write-response-none":         {"Completed in no cell"},
		"s1ap/setup-request-macro":         {"eNodeB 310-410:macro:74565", "Tracking area 65533 in 001-01"},
		"s1ap/setup-response":              {"Serves PLMN 001-01, 310-410; group 2; code 1", "Relative capacity 0"},
		"s1ap/error-indication":            {"MME UE S1AP ID 70000", "eNB UE S1AP ID 300"},
		"rrc-bcch-dl-sch/sib10-and-sib11":  {"Warning type 0x0380 (tsunami, alert, popup)", "Text Tsunami"},
		"rrc-bcch-dl-sch/sib12-segment-63": {"Segment 63, the last", "Slice of text aa"},
		"rrc-pcch/paging-etws":             {"ETWS indication yes"},
		"rrc-pcch/paging-cmas":             {"CMAS indication yes"},
	}
	for _, v := range oracle(t) {
		name := string(v.Protocol) + "/" + v.Name
		pdu, err := decode(v.Protocol, v.Bytes)
		if (err != nil) != (v.Name == "write-mixed-4g-5g") {
			t.Errorf("%s: error %v", name, err)
		}
		if err != nil {
			continue
		}
		text := output(pdu.WriteText)
		if hasNoIEs := strings.HasSuffix(v.Name, "acknowledge"); !hasNoIEs && !strings.Contains(text, "\n  ") || strings.Contains(text, "%!") {
			t.Errorf("%s is shown as:\n%s", name, text)
		}
		wantLines(t, text, want[name]...)
		delete(want, name)
	}
	if len(want) > 0 {
		t.Errorf("no vectors for %v", want)
	}
}

func TestContents(t *testing.T) {
	trigger := cbs.Trigger{Warnings: []cbs.Reference{{MessageID: 4370, SerialNumber: 0x4010}}, SharedArea: true}
	area := cbs.Coordinates{
		Polygons: []cbs.Polygon{{{Lat: 0, Lon: 0}, {Lat: -45, Lon: 0}, {Lat: 45, Lon: -90}}},
		MaxWait:  optional.Of[cbs.Seconds](30),
	}
	for _, c := range []struct {
		req  sbcap.WriteReplaceWarningRequest
		want []string
	}{
		{
			sbcap.WriteReplaceWarningRequest{Reference: cbs.Reference{MessageID: 4400}, Content: must(trigger.MarshalBinary())},
			[]string{"Check position for 4370, serial 0x4010", "Shared area yes"},
		},
		{
			sbcap.WriteReplaceWarningRequest{Coordinates: must(area.MarshalBinary())},
			[]string{"Polygon 0.00000N 0.00000E 45.00000S 0.00000E 45.00000N 90.00000W", "Wait for position 30 s"},
		},
		{
			sbcap.WriteReplaceWarningRequest{DCS: optional.Of[cbs.DCS](0x55), Content: []byte{0xca, 0xfe}, Coordinates: []byte{0xf0, 0x08}},
			[]string{
				"Coding scheme 0x55 (8-bit data, class 1)", "Content cafe",
				"No handset shows it CB data is cut short: its page count is 202, which takes 16767 octets, but it has 2",
				"Coordinates f008", "Fault coordinates: element at octet 0: unknown tag 15",
			},
		},
	} {
		wantLines(t, output(must(describe.SBcAP(must(sbcap.Append(nil, &c.req)))).WriteText), c.want...)
	}
}

func wantNoControls(t *testing.T, text string) {
	t.Helper()
	if strings.ContainsFunc(text, func(r rune) bool { return r != '\n' && unicode.In(r, unicode.Cc, unicode.Bidi_Control) }) {
		t.Errorf("a control character reached the output: %+q", text)
	}
}

func TestPeersCannotControlTheTerminal(t *testing.T) {
	const hostile = "a\x1b[2J\u009b\u202e\rb\n  Cause  0"
	content := make([]byte, 84)
	content[0], content[83] = 1, 82
	for i, r := range []rune(hostile) {
		content[1+2*i], content[2+2*i] = byte(r>>8), byte(r)
	}
	for _, m := range []s1ap.Message{
		&s1ap.WriteReplaceWarningRequest{DCS: optional.Of[cbs.DCS](0x48), Content: content},
		&s1ap.ENBConfigurationUpdate{Name: hostile},
	} {
		pdu := must(describe.S1AP(must(s1ap.Append(nil, m))))
		text, asJSON := output(pdu.WriteText), output(pdu.WriteJSON)
		wantNoControls(t, text+asJSON)
		if !strings.Contains(text, `a\x1b[2J\u009b\u202e\rb`) || strings.Contains(text, "\n  Cause") {
			t.Errorf("shown as:\n%s", text)
		}

		var got struct {
			Message  struct{ Name string }
			Warnings [1]struct{ Text string }
		}
		if err := json.Unmarshal([]byte(asJSON), &got); err != nil || got.Message.Name+got.Warnings[0].Text != hostile {
			t.Errorf("JSON gave %+q, %v", got, err)
		}
	}
}

func TestRRCChannel(t *testing.T) {
	withRecord := []byte{0x50, 0x0a, 0xaa, 0xaa, 0xaa, 0xaa, 0xa0}
	wantLines(t, output(must(describe.RRC(withRecord, "pcch")).WriteText), "ETWS indication yes")
	wantLines(t, output(must(describe.RRC([]byte{0x10, 0, 0}, "")).WriteText), "ETWS indication yes")
	for _, c := range []struct {
		octets        []byte
		channel, want string
	}{
		{[]byte{0x00, 0x20, 0x11}, "", "sib10.messageIdentifier: truncated"},
		{[]byte{0x10}, "bcch", "truncated"},
		{[]byte{0x10}, "dcch", `unknown channel "dcch"`},
	} {
		if _, err := describe.RRC(c.octets, c.channel); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%x on %q: got %v, want %q", c.octets, c.channel, err, c.want)
		}
	}
}

func TestTranslationNotesWhatStaysOffTheAir(t *testing.T) {
	_, content, _ := cbs.EncodeText("Test", "en")
	for want, change := range map[string]func(*sbcap.WriteReplaceWarningRequest){
		"":                          func(*sbcap.WriteReplaceWarningRequest) {},
		"has no coding scheme":      func(r *sbcap.WriteReplaceWarningRequest) { r.DCS = optional.Value[cbs.DCS]{} },
		"a period of 0":             func(r *sbcap.WriteReplaceWarningRequest) { r.RepetitionPeriod = 0 },
		"a count of 0":              func(r *sbcap.WriteReplaceWarningRequest) { r.Broadcasts = 0 },
		"only a concurrent warning": func(r *sbcap.WriteReplaceWarningRequest) { r.Coordinates = []byte{1} },
	} {
		req := &sbcap.WriteReplaceWarningRequest{
			WarningType: optional.Of[cbs.WarningType](0), RepetitionPeriod: 5, Broadcasts: 2,
			DCS: optional.Of[cbs.DCS](1), Content: content,
		}
		change(req)
		_, note, _ := strings.Cut(output(must(describe.Translate(must(sbcap.Append(nil, req)), 1736)).WriteText), "SIB10")
		_, note, _ = strings.Cut(note, "  Fault")
		if !strings.Contains(note, want) || want == "" && note != "" {
			t.Errorf("note is %q, want %q", note, want)
		}
	}
}

func FuzzDescribe(f *testing.F) {
	for _, v := range oracle(f) {
		f.Add([]byte(v.Bytes))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		for _, protocol := range protocols {
			pdu, err := decode(protocol, b)
			if err != nil {
				wantNoControls(t, err.Error())
			}
			if pdu != nil {
				wantNoControls(t, output(pdu.WriteText)+output(pdu.WriteJSON))
			}
		}
		for _, nr := range []bool{false, true} {
			var segments describe.Segments
			messages, _ := describe.SplitSI(b, nr)
			for _, message := range messages {
				if pdu, err := decode(map[bool]vectors.Protocol{false: vectors.BCCH, true: vectors.NRBCCH}[nr], message); err == nil {
					segments.Join(pdu)
					wantNoControls(t, output(pdu.WriteText))
				} else if len(messages) > 1 {
					t.Errorf("%x was split at %x, which gives %v", b, message, err)
				}
			}
		}
		if pdus, _, err := describe.Split(b); len(pdus) == 0 && err == nil {
			t.Errorf("%x gave no PDU and no error", b)
		}
		if translation, err := describe.Translate(b, 936); err == nil {
			wantNoControls(t, output(translation.WriteText))
		}
	})
}
