package translate_test

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/testenv/vectors"
	"cbgw/internal/wire/ie/ietest"
	"cbgw/ngap"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/s1ap"
	"cbgw/sbcap"
	"cbgw/translate"
)

func vector5G(t *testing.T, protocol vectors.Protocol, name string) []byte {
	t.Helper()
	return vectors.Named(t, vectors.Oracle5G(t, protocol), name).Bytes
}

func toNGAP(m sbcap.Message) (ngap.Message, error) {
	if write, ok := m.(*sbcap.WriteReplaceWarningRequest); ok {
		return translate.WriteReplace5GS(write)
	}
	return translate.Cancel(m.(*sbcap.StopWarningRequest))
}

func toS1AP(m sbcap.Message) (s1ap.Message, error) {
	if write, ok := m.(*sbcap.WriteReplaceWarningRequest); ok {
		return translate.WriteReplace(write)
	}
	return translate.Kill(m.(*sbcap.StopWarningRequest))
}

func TestOracleRequests5GS(t *testing.T) {
	for onSBc, onNG := range map[string]string{
		"write-nr-everywhere":            "write-nr-everywhere",
		"write-nr-cells":                 "write-nr-cells",
		"write-nr-one-tai":               "write-nr-one-tai",
		"write-nr-eais-extended-period":  "write-nr-eais-extended-period",
		"write-ng-enb-cells-period-4096": "write-ng-enb-cells-period-4096",
		"write-reload-gnb-22":            "write-nr-everywhere",
		"write-reload-ng-enb-short":      "write-nr-everywhere",
		"stop-nr-cells":                  "cancel-nr-cells",
		"stop-all-nr":                    "cancel-all",
	} {
		request := must(sbcap.Unmarshal5GS(vector5G(t, vectors.SBcAP, onSBc)))
		ietest.Same(t, onSBc, must(ngap.Append(nil, must(toNGAP(request)))), vector5G(t, vectors.NGAP, onNG))
	}
}

func TestARequestCannotCrossGenerations(t *testing.T) {
	type write = sbcap.WriteReplaceWarningRequest
	type stop = sbcap.StopWarningRequest
	tais, tais5GS, eais := []ran.TAI{{}}, []ran.TAI5G{{}}, []ran.EAI{1}
	for _, c := range []struct {
		request    sbcap.Message
		onS1, onNG bool
	}{
		{&write{}, true, true},
		{&stop{}, true, true},
		{&write{TAIs: tais}, true, false},
		{&write{Area: ran.Area{EAIs: eais}}, true, false},
		{&write{ENB: optional.Of(ran.ENBID{})}, true, false},
		{&stop{TAIs: tais}, true, false},
		{&stop{Area: ran.Area{EAIs: eais}}, true, false},
		{&write{TAIs5GS: tais5GS}, false, true},
		{&write{TAIs5GS: tais5GS[:0]}, false, true},
		{&write{Area5GS: ran.Area{EAIs: eais}}, false, true},
		{&write{Site5GS: optional.Of(ran.ENBID{}.NgSite())}, false, true},
		{&write{NR: true}, false, true},
		{&stop{TAIs5GS: tais5GS}, false, true},
		{&stop{Area5GS: ran.Area{EAIs: eais}}, false, true},
		{&stop{NR: true, StopAll: true}, false, true},
		{&write{TAIs: tais, NR: true}, false, false},
		{&stop{TAIs: tais, NR: true}, false, false},
		{&write{Test5GS: true}, false, false},
		{&write{NR: true, Test5GS: true}, false, false},
	} {
		var wantS1, wantNG error
		if !c.onS1 {
			wantS1 = translate.ErrNotFor4G
		}
		if w, ok := c.request.(*write); ok && w.Test5GS {
			wantNG = translate.ErrTestFlag
		} else if !c.onNG {
			wantNG = translate.ErrNotFor5G
		}
		_, errS1 := toS1AP(c.request)
		_, errNG := toNGAP(c.request)
		if !errors.Is(errS1, wantS1) || !errors.Is(errNG, wantNG) {
			t.Errorf("%+v: on S1 %v, on NG %v", c.request, errS1, errNG)
		}
	}
}

// A field that is added to an NGAP request fails this test until it is translated.
func TestNoFieldIsLost5GS(t *testing.T) {
	ref, area := cbs.Reference{MessageID: 1, SerialNumber: 2}, ran.Area{EAIs: []ran.EAI{3}}
	for _, request := range []sbcap.Message{
		&sbcap.WriteReplaceWarningRequest{
			Reference: ref, Area5GS: area, RepetitionPeriod: 6, Broadcasts: 8, WarningType: optional.Of[cbs.WarningType](9),
			SecurityInformation: []byte{10}, DCS: optional.Of[cbs.DCS](11), Content: []byte{12}, Concurrent: true, Coordinates: []byte{13},
		},
		&sbcap.StopWarningRequest{Reference: ref, Area5GS: area, StopAll: true},
	} {
		for field, value := range reflect.ValueOf(must(toNGAP(request))).Elem().Fields() {
			other := reflect.ValueOf(request).Elem().FieldByName(strings.NewReplacer("Cancel", "Stop", "Area", "Area5GS").Replace(field.Name))
			if value.IsZero() || !reflect.DeepEqual(value.Interface(), other.Interface()) {
				t.Errorf("%s is %v on NG and %v on SBc", field.Name, value, other)
			}
		}
	}
}
