package main

import (
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cbgw/cbs"
	"cbgw/optional"
	"cbgw/sbcap"
)

// steps says what each request does, and to which warning.
func steps(requests []sbcap.Message) (steps []string) {
	for _, request := range requests {
		switch r := request.(type) {
		case *sbcap.WriteReplaceWarningRequest:
			steps = append(steps, fmt.Sprintf("write %d %#x %v", r.MessageID, r.SerialNumber, r.TAIs))
		case *sbcap.StopWarningRequest:
			steps = append(steps, fmt.Sprintf("stop %d %#x %v", r.MessageID, r.SerialNumber, r.TAIs))
		}
	}
	return steps
}

func TestAnUpdateIsSentAndThenTheOldWarningIsStoppedEverywhere(t *testing.T) {
	m := startFakeMME(t, acceptAll)
	for old, next := range map[string]string{"0x4010": "0x4011", "0x401f": "0x4010"} {
		out, requests, err := m.runAll("", "send --text x --class exercise --tai 001-01:7 --update "+old)
		want := []string{"write 4381 " + next + " [001-01:7]", "stop 4381 " + old + " []", "stop 4381 " + old + " []"}
		if got := steps(requests); err != nil || !slices.Equal(got, want) || !strings.Contains(out, "--serial "+next) {
			t.Errorf("sent %q (%v), want %q; printed %s", got, err, want, out)
		}
	}
}

func TestARefusedUpdateLeavesTheOldWarningOnAir(t *testing.T) {
	m := startFakeMME(t, optional.Of(sbcap.CauseMMECapacityExceeded))
	_, requests, err := m.runAll("", "send --text x --class exercise --radio lte --update 0x4010")
	if got := steps(requests); len(got) != 1 || err == nil || !strings.Contains(err.Error(), "not done: Stopping") {
		t.Errorf("sent %q, with error %v", got, err)
	}
}

// The identifiers are those of TS 23.041 table 9.4.1.2.2-1.
func TestAdditionalLanguage(t *testing.T) {
	m := startFakeMME(t, acceptAll)
	for class, want := range map[string]cbs.MessageID{
		"presidential": 4383, "extreme": 4384, "severe": 4386, "amber": 4392, "monthly-test": 4393,
		"exercise": 4394, "operator": 4395, "public-safety": 4397, "local-test": 4399,
	} {
		if _, got := m.write("", "send --text Hola --language es --additional-language --live --class "+class); got.MessageID != want {
			t.Errorf("%s went as %d, want %d", class, got.MessageID, want)
		}
	}
}

func TestTrigger(t *testing.T) {
	m := startFakeMME(t, acceptAll)
	for flags, want := range map[string]string{
		"--live --trigger presidential:0x3000":                "0110c011123000",
		"--trigger exercise:1 --trigger 4394:2 --shared-area": "012140111d0001112a0002",
	} {
		_, got := m.write("standard input is no text here", "send "+flags)
		if got.MessageID != 4400 || !got.Concurrent || !got.DCS.Present() || !strings.HasPrefix(hex.EncodeToString(got.Content), want) {
			t.Errorf("%s: sent %+v, want content %s", flags, got, want)
		}
	}
}

// Each of these requests asks for no Indications, and has no OMC ID.
const (
	earthquakeRequest = "00000021000005000500021100000b00023000000a00020000000700020001001240020180"
	etwsTestRequest   = "00000021000005000500021103000b00023000000a00020000000700020001001240020780"
	testStopRequest   = "0001000f00000200050002111c000b00020020"
	realStopRequest   = "0001000f000002000500021112000b00020020"
	stopAllRequest    = "0001001400000300050002111c000b00020020001b000100"
)

func TestAPDUIsSentAsItIs(t *testing.T) {
	m := startFakeMME(t, acceptAll)
	out, requests, err := m.runAll(earthquakeRequest+"\n"+testStopRequest, "send --live --pdu -")
	var sent []string
	for _, request := range requests {
		pdu, _ := sbcap.Append(nil, request)
		sent = append(sent, hex.EncodeToString(pdu))
	}
	if err != nil || !slices.Equal(sent, []string{earthquakeRequest, testStopRequest}) || !strings.Contains(out, "--live --class earthquake --serial 0x3000") {
		t.Errorf("sent %q (%v), and printed %s", sent, err, out)
	}

	composed, _, _ := runBoth(t, "", "send --dry-run --text x --class exercise --update 0x4010")
	if _, requests, err := m.runAll(composed, "send --pdu -"); err != nil || len(requests) != 4 {
		t.Errorf("a dry run of a test was sent as %q (%v)", steps(requests), err)
	}
}

func TestAPDUThatThePublicCouldNoticeNeedsLive(t *testing.T) {
	m := startFakeMME(t, acceptAll)
	dryRun := func(flags string) string {
		out, _, _ := runBoth(t, "", "send --dry-run --radio lte --live "+flags)
		return out
	}
	notConcurrent, _ := sbcap.Append(nil, &sbcap.WriteReplaceWarningRequest{Reference: cbs.Reference{MessageID: 4380}})
	for pdu, want := range map[string]string{
		earthquakeRequest:                   "add --live",
		etwsTestRequest:                     "would replace",
		hex.EncodeToString(notConcurrent):   "would replace",
		realStopRequest:                     "add --live",
		stopAllRequest:                      "add --live",
		testStopRequest + earthquakeRequest: "PDU 2: earthquake",
		dryRun("--class amber --text x"):    "add --live",
		dryRun("--trigger amber:1"):         "add --live",
		earthquakeRequest[:40]:              "not a valid SBc-AP request",
		"000240080000010001400100":          "not a Write-Replace or Stop",
		"hello":                             "standard input",
		"":                                  "standard input",
	} {
		if _, request, err := m.run(pdu, "send --pdu -"); request != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: sent %+v with error %v, want nothing sent and %q", pdu, request, err, want)
		}
	}
}

func TestACAPAlertIsNoText(t *testing.T) {
	m := startFakeMME(t, acceptAll)
	const body = "<identifier>A-1</identifier><info><description>Flood</description></info>"
	for _, text := range []string{
		`<?xml version="1.0"?>` + "\n" + `<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2">` + body + "</alert>",
		"\ufeff\r\n <alert>" + strings.Repeat(body, 100) + "</alert>",
		`<feed><entry><cap:alert xmlns:cap="http://www.incident.com/cap/1.0"><cap:identifier>1</cap:identifier></cap:alert></entry></feed>`,
	} {
		if _, request, err := m.run(text, "send"); request != nil || err == nil || !strings.Contains(err.Error(), "CAP alert") {
			t.Errorf("%.40q: sent %+v with error %v", text, request, err)
		}
	}
	m.write("<Alert> Water is <2 m from the road.", "send")
}

func TestInvisibleMarksAreDroppedOnlyWhereTheyAloneMakeATextTooLong(t *testing.T) {
	long := strings.Repeat("Stay upstairs. ", 45)
	for text, want := range map[string]struct {
		sent string // or nothing
		note bool
	}{
		long + "To\u200cnight\u200e \u2066now\u2069\ufe0f": {long + "Tonight now", true},
		"To\u200cnight":                    {"To\u200cnight", false},
		"می\u200cروم":                      {"می\u200cروم", false},
		strings.Repeat("می\u200cروم", 110): {},
	} {
		out, notes, err := runBoth(t, text, "send --dry-run --radio lte")
		pdu, _ := hex.DecodeString(strings.TrimSpace(out))
		var sent cbs.Text
		if m, _ := sbcap.Unmarshal(pdu); m != nil {
			request := m.(*sbcap.WriteReplaceWarningRequest)
			sent, _ = cbs.DecodeText(request.DCS.Or(0), request.Content)
		}
		if sent.Body != want.sent || (err == nil) != (want.sent != "") || strings.Contains(notes, "invisible") != want.note {
			t.Errorf("%.20q: sent %q with notes %q and error %v", text, sent.Body, notes, err)
		}
	}
}

func TestWhatAHandsetWouldNotShow(t *testing.T) {
	for _, c := range []struct{ file, line, want string }{
		{"ucs2-without-language.hex", "decode sbcap", "promises a language at the head of each page"},
		{"ucs2-without-language.hex", "translate --json", "promises a language at the head of each page"},
		{"warning-in-8-bit.hex", "decode sbcap", "Android shows nothing"},
		{"warning-in-8-bit.hex", "send --dry-run --live --pdu -", "Note: coding scheme 0x44 is 8-bit data"},
		{"country-as-language.txt", "send --dry-run --live --id 4393 --language dk", `"dk" is no ISO 639 language code`},
		{"invisible-non-joiner.txt", "send --dry-run", "the marks were dropped"},
	} {
		saved, err := os.ReadFile(filepath.Join("testdata", c.file))
		if err != nil {
			t.Fatal(err)
		}
		out, notes, err := runBoth(t, string(saved), c.line)
		if said := fmt.Sprint(out, notes, err); !strings.Contains(said, c.want) {
			t.Errorf("%s < %s: want %q in\n%s", c.line, c.file, c.want, said)
		}
	}
}
