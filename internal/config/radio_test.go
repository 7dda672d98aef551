package config

import (
	"fmt"
	"strings"
	"testing"
)

func TestWhichInterfacesAreOn(t *testing.T) {
	for yaml, want := range map[string]string{
		identity:                "true [:36412] false []",
		identity + "amf-set: 0": "true [:36412] true [:38412]",
		identity + "ngap-listen: none\namf-region: 2": "true [:36412] false []",
		identity + "amf-set: 1\nngap-listen: None":    "true [:36412] false []",
		"plmn: 001-01\namf-set: 1\ns1ap-listen: none": "false [] true [:38412]",
	} {
		t.Run("", func(t *testing.T) {
			c := input{yaml: yaml}.load(t)
			same(t, yaml, fmt.Sprint(c.S1AP(), c.S1APListen, c.NGAP(), c.NGAPListen), want)
		})
	}
	same(t, "NG by default", Default().NGAP(), false)
	same(t, "a flag over none", input{yaml: identity + "s1ap-listen: none", flags: []string{"--s1ap-listen=:1"}}.load(t).S1AP(), true)
}

func TestSlices(t *testing.T) {
	same(t, "the default", Default().AMFSlice, Slice{SST: 255, SD: 0xfffffe, HasSD: true})
	for text, want := range map[string]Slice{
		"128": {SST: 128}, "128:0xFFFFFF": {SST: 128}, "0x80:0": {SST: 128, HasSD: true},
		"1:000001": {SST: 1, SD: 1, HasSD: true}, "1:16": {SST: 1, SD: 16, HasSD: true}, "1:0xabcd": {SST: 1, SD: 0xabcd, HasSD: true},
	} {
		t.Run("", func(t *testing.T) {
			same(t, text, input{yaml: identity + "amf-set: 1\namf-slice: " + text}.load(t).AMFSlice, want)
		})
	}
}

func TestCautions(t *testing.T) {
	const open = "cbc-allow: 192.0.2.8\nenb-allow: [192.0.2.0/24, '::/0']\n"
	for yaml, want := range map[string][]string{
		open:                                   {"S1 listens on :36412 and enb-allow admits everyone"},
		open + "amf-set: 1":                    {"S1 listens on :36412", "NG listens on :38412"},
		open + "amf-set: 1\ns1ap-listen: none": {"NG listens on :38412"},
		open + "s1ap-listen: 127.0.0.1/192.0.2.1:1":   {"S1 listens on 127.0.0.1/192.0.2.1:1"},
		open + "s1ap-listen: localhost:1,udp://mme:2": {"S1 listens on udp://mme:2"},

		"":                              nil,
		"enb-allow: [127.0.0.9, '::1']": nil,
		"cbc-allow: 192.0.2.8\nenb-allow: 10.0.0.0/8\namf-set: 1":   nil,
		open + "s1ap-listen: 127.0.0.9:1,udp://[::1]:1,mem://sites": nil,
	} {
		t.Run("", func(t *testing.T) {
			var out strings.Builder
			if err := (input{yaml: identity + yaml}).loader(t).Explain(&out); err != nil {
				t.Fatal(err)
			}
			same(t, "cautions for "+yaml, strings.Count(out.String(), "Caution: "), len(want))
			for _, caution := range want {
				if !strings.Contains(out.String(), "Caution: "+caution) {
					t.Errorf("no %q in:\n%s", caution, &out)
				}
			}
		})
	}
}

func TestTheReplicaIndexIsAddedToTheCodeAndThePointer(t *testing.T) {
	c := input{yaml: identity + "amf-set: 1\namf-pointer: 60\nreplica-index: 3"}.load(t)
	same(t, "the code and the pointer", fmt.Sprint(c.MMECode, c.AMFPointer), "4 63")
	for yaml, want := range map[string]string{
		"replica-index: 255":            "makes mme-code 256, and the last is 255",
		"amf-set: 1\nreplica-index: 64": "makes amf-pointer 64, and the last is 63",
	} {
		if _, err := (input{yaml: identity + yaml}).loader(t).Load(); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %q", yaml, err, want)
		}
	}
}
