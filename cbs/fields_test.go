package cbs_test

import (
	"encoding/hex"
	"encoding/json"
	"strings"
	"testing"

	"cbgw/cbs"
)

func unhex(t testing.TB, s string) []byte {
	t.Helper()
	b, err := hex.DecodeString(s)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("error is %v, want one with %q", err, part)
		}
	}
}

func TestIdentifierClasses(t *testing.T) {
	for name, ids := range map[string][]cbs.MessageID{
		"other":              {0, 999, 4351, 6401, 40960, 65535},
		"earthquake":         {4352},
		"tsunami":            {4353},
		"earthquake-tsunami": {4354},
		"etws-test":          {4355},
		"etws-other":         {4356, 4359},
		"reserved":           {4360, 4369, 4423, 6399},
		"presidential":       {4370, 4383},
		"extreme":            {4371, 4372, 4384, 4385},
		"severe":             {4373, 4378, 4386, 4391},
		"amber":              {4379, 4392},
		"monthly-test":       {4380, 4393},
		"exercise":           {4381, 4394},
		"operator":           {4382, 4395},
		"public-safety":      {4396, 4397},
		"local-test":         {4398, 4399},
		"geofencing-trigger": {4400},
		"epws":               {4401, 4410, 4412, 4421},
		"epws-test":          {4411, 4422},
		"eu-info":            {6400},
	} {
		class, err := cbs.ParseClass(strings.ToUpper(name))
		if err != nil || class.String() != name {
			t.Fatalf("ParseClass(%q) = %v, %v", name, class, err)
		}
		for _, id := range ids {
			if id.Class() != class {
				t.Errorf("%d is %v, want %v", id, id.Class(), class)
			}
		}
		sendable := name != "other" && name != "reserved"
		if id, ok := class.MessageID(); ok != sendable || ok && id != ids[0] {
			t.Errorf("%v.MessageID() = %d, %t", class, id, ok)
		}
		if want := strings.HasSuffix(name, "-test") || name == "exercise"; class.IsTest() != want {
			t.Errorf("%v.IsTest() = %t", class, class.IsTest())
		}
	}
	_, err := cbs.ParseClass("flood")
	wantError(t, err, `"flood"`, "presidential")
}

func TestIdentifierFamilies(t *testing.T) {
	for id, want := range map[cbs.MessageID]struct{ etws, additional bool }{
		4351: {}, 4352: {etws: true}, 4359: {etws: true}, 4360: {}, 4411: {}, 4412: {etws: true}, 4422: {etws: true}, 4423: {},
		4382: {}, 4383: {additional: true}, 4395: {additional: true}, 4396: {}, 4397: {additional: true}, 4398: {}, 4399: {additional: true},
	} {
		if id.IsETWS() != want.etws || id.IsAdditionalLanguage() != want.additional {
			t.Errorf("%d: ETWS %t, additional language %t; want %+v", id, id.IsETWS(), id.IsAdditionalLanguage(), want)
		}
	}
}

func TestJSON(t *testing.T) {
	type record struct {
		cbs.Reference
		Class cbs.Class       `json:"class"`
		Type  cbs.WarningType `json:"type"`
	}
	const text = `{"message_id":4370,"serial_number":16400,"class":"amber","type":384}`
	value := record{cbs.Reference{MessageID: 4370, SerialNumber: 0x4010}, cbs.ClassAmber, 0x0180}
	if got, err := json.Marshal(value); err != nil || string(got) != text {
		t.Errorf("got %s, %v", got, err)
	}
	var got record
	if err := json.Unmarshal([]byte(text), &got); err != nil || got != value {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestSerialNumber(t *testing.T) {
	for _, c := range []struct {
		serial       cbs.SerialNumber
		scope        cbs.Scope
		code         uint16
		update       uint8
		alert, popup bool
	}{
		{0b00_1100000000_0000, cbs.ScopeCellImmediate, 768, 0, true, true},
		{0b01_1001110110_0000, cbs.ScopePLMN, 630, 0, true, false},
		{0b10_0100000001_1001, cbs.ScopeTrackingArea, 257, 9, false, true},
		{0b11_0011111111_1111, cbs.ScopeCell, 255, 15, false, false},
	} {
		s := c.serial
		if s.Scope() != c.scope || s.Code() != c.code || s.Update() != c.update || s.Alert() != c.alert || s.Popup() != c.popup {
			t.Errorf("%#04x is %v, %d, %d, %t, %t", s, s.Scope(), s.Code(), s.Update(), s.Alert(), s.Popup())
		}
		if got := cbs.NewSerialNumber(c.scope, c.code+1024, c.update+16); got != s {
			t.Errorf("NewSerialNumber = %#04x, want %#04x", got, s)
		}
		if got := (s ^ 0x3000).WithETWS(c.alert, c.popup); got != s {
			t.Errorf("WithETWS = %#04x, want %#04x", got, s)
		}
	}
}

func TestWarningType(t *testing.T) {
	for _, c := range []struct {
		today, early string
		hazard       cbs.Hazard
		alert, popup bool
		text         string
	}{
		{"0180", "c0", cbs.HazardEarthquake, true, true, "earthquake, alert, popup"},
		{"0300", "41", cbs.HazardTsunami, true, false, "tsunami, alert"},
		{"0480", "82", cbs.HazardEarthquakeTsunami, false, true, "earthquake and tsunami, popup"},
		{"0600", "03", cbs.HazardTest, false, false, "test"},
		{"0800", "04", cbs.HazardOther, false, false, "other"},
		{"7e00", "3f", 63, false, false, "63"},
	} {
		want := cbs.NewWarningType(c.hazard, c.alert, c.popup)
		for _, form := range []string{c.today, c.early} {
			if got, err := cbs.ParseWarningType(unhex(t, form)); err != nil || got != want || got.String() != c.text {
				t.Errorf("%s is %v, %v; want %s", form, got, err, c.text)
			}
		}
	}
	_, err := cbs.ParseWarningType(make([]byte, 3))
	wantError(t, err, "3 octets")
}

func TestClassHazard(t *testing.T) {
	for id, want := range map[cbs.MessageID]string{4352: "earthquake", 4353: "tsunami", 4354: "earthquake and tsunami", 4355: "test", 4356: "other"} {
		if got, ok := id.Class().Hazard(); !ok || got.String() != want {
			t.Errorf("%d: got %v, %t; want %s", id, got, ok, want)
		}
	}
	for _, class := range []cbs.Class{cbs.ClassOther, cbs.ClassPresidential} {
		if got, ok := class.Hazard(); ok {
			t.Errorf("%v has hazard %v", class, got)
		}
	}
}

func TestCodingGroups(t *testing.T) {
	const none = -1
	for _, c := range []struct {
		dcs        cbs.DCS
		alphabet   cbs.Alphabet
		language   string
		compressed bool
		class      int
	}{
		{0x00, cbs.AlphabetGSM7, "de", false, none},
		{0x0e, cbs.AlphabetGSM7, "pl", false, none},
		{0x0f, cbs.AlphabetGSM7, "", false, none},
		{0x10, cbs.AlphabetGSM7, "", false, none},
		{0x11, cbs.AlphabetUCS2, "", false, none},
		{0x18, cbs.AlphabetGSM7, "", false, none},
		{0x20, cbs.AlphabetGSM7, "cs", false, none},
		{0x24, cbs.AlphabetGSM7, "is", false, none},
		{0x25, cbs.AlphabetGSM7, "", false, none},
		{0x38, cbs.AlphabetGSM7, "", false, none},
		{0x41, cbs.AlphabetGSM7, "", false, none},
		{0x44, cbs.AlphabetData, "", false, none},
		{0x48, cbs.AlphabetUCS2, "", false, none},
		{0x4c, cbs.AlphabetGSM7, "", false, none},
		{0x59, cbs.AlphabetUCS2, "", false, 1},
		{0x68, cbs.AlphabetUCS2, "", true, none},
		{0x70, cbs.AlphabetGSM7, "", true, 0},
		{0x88, cbs.AlphabetGSM7, "", false, none},
		{0x92, cbs.AlphabetGSM7, "", false, 2},
		{0x98, cbs.AlphabetUCS2, "", false, 0},
		{0xa8, cbs.AlphabetGSM7, "", false, none},
		{0xd0, cbs.AlphabetData, "", false, none},
		{0xe0, cbs.AlphabetData, "", false, none},
		{0xf0, cbs.AlphabetGSM7, "", false, none},
		{0xf7, cbs.AlphabetData, "", false, 3},
	} {
		d, class := c.dcs, none
		if n, ok := d.MessageClass(); ok {
			class = int(n)
		}
		if d.Alphabet() != c.alphabet || d.Language() != c.language || d.Compressed() != c.compressed || class != c.class {
			t.Errorf("%#02x is %v, %q, compressed %t, class %d; want %+v", d, d.Alphabet(), d.Language(), d.Compressed(), class, c)
		}
	}
}
