package main

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

const (
	earthquakeOnSBc = "00000021000005000500021100000b00023000000a00020000000700020001001240020180"
	earthquakeOnS1  = "00240021000005006f00021100007000023000007200020000007300020001007440020180"
	earthquakeOnAir = "0020110030000180"
)

func runWithInput(t *testing.T, stdin string, args ...string) (string, error) {
	t.Helper()
	var out strings.Builder
	root := newRootCommand()
	root.SetArgs(args)
	root.SetIn(strings.NewReader(stdin))
	root.SetOut(&out)
	err := root.ExecuteContext(t.Context())
	return out.String(), err
}

func TestDecodeCommand(t *testing.T) {
	for protocol, hex := range map[string]string{"sbcap": earthquakeOnSBc, "S1AP": earthquakeOnS1, "rrc": earthquakeOnAir} {
		if out, err := runWithInput(t, "", "decode", protocol, hex); err != nil || !strings.Contains(out, "4352 (earthquake)") {
			t.Errorf("%s: got %v and\n%s", protocol, err, out)
		}
		out, err := runWithInput(t, hex+"\r\n", "decode", protocol, "--json")
		if err != nil || !json.Valid([]byte(out)) || !strings.Contains(out, `"class": "earthquake"`) {
			t.Errorf("%s: got %v and\n%s", protocol, err, out)
		}
	}
}

func TestDecodeShowsAPDUWhoseFaultIsOnlyToBeNotified(t *testing.T) {
	const stopWithUnknownIE = "00010014000003000500021112000b0002401003e7800100"
	out, err := runWithInput(t, "", "decode", "sbcap", stopWithUnknownIE)
	if err == nil || !strings.Contains(err.Error(), "999") || !strings.Contains(out, "StopWarningRequest") {
		t.Errorf("got %v and\n%s", err, out)
	}
}

func TestTranslateCommand(t *testing.T) {
	for request, want := range map[string]map[string]any{
		earthquakeOnSBc: {"s1ap": earthquakeOnS1, "paging": "10", "system_information": []any{earthquakeOnAir}},
		"0001000f000002000500021112000b00024010": {
			"s1ap": "002b000f000002006f00021112007000024010", "paging": "", "system_information": []any{},
		},
	} {
		out, err := runWithInput(t, request, "translate", "--json")
		if err != nil {
			t.Fatal(err)
		}
		var got map[string]any
		err = json.Unmarshal([]byte(out), &got)
		if diff := cmp.Diff(want, got); err != nil || diff != "" {
			t.Error(err, diff)
		}
	}
}

func TestDecodeAndTranslateNameTheFault(t *testing.T) {
	for args, want := range map[string]string{
		"decode":                                    "name the protocol",
		"decode x2ap 00":                            `unknown protocol "x2ap"`,
		"decode sbcap":                              "no hexadecimal",
		"decode s1ap " + earthquakeOnS1[:60]:        "WriteReplaceWarningRequest",
		"decode rrc --channel bcch 10":              "sib-TypeAndInfo",
		"translate --si-bits 0 " + earthquakeOnSBc:  "--si-bits",
		"translate --si-bits 56 " + earthquakeOnSBc: "takes 64 bits",
		"translate 20000014000003000500021100000b000230000001000100": "this is a WriteReplaceWarningResponse",
	} {
		if out, err := runWithInput(t, "", strings.Fields(args)...); out != "" || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %q, %v; want %q", args, out, err, want)
		}
	}
}
