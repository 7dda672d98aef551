package translate_test

import (
	"bytes"
	"reflect"
	"slices"
	"strings"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/internal/testenv/vectors"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/s1ap"
	"cbgw/sbcap"
	"cbgw/translate"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// counterpart returns the name of the S1AP vector for an SBc-AP request's.
func counterpart(name string) string { return strings.Replace(name, "stop-", "kill-", 1) }

func TestOracleRequests(t *testing.T) {
	onS1 := vectors.Oracle(t, vectors.S1AP)
	pairs := 0
	for _, v := range vectors.Oracle(t, vectors.SBcAP) {
		i := slices.IndexFunc(onS1, func(other vectors.Vector) bool { return other.Name == counterpart(v.Name) })
		if i < 0 {
			continue
		}
		var relayed s1ap.Message
		switch m := must(sbcap.Unmarshal(v.Bytes)).(type) {
		case *sbcap.WriteReplaceWarningRequest:
			relayed = must(translate.WriteReplace(m))
		case *sbcap.StopWarningRequest:
			relayed = must(translate.Kill(m))
		default:
			continue
		}
		pairs++
		if got, want := must(s1ap.Append(nil, relayed)), []byte(onS1[i].Bytes); !bytes.Equal(got, want) {
			t.Errorf("%s: got %x\nwant %x", v.Name, got, want)
		}
	}
	if pairs != 9 {
		t.Errorf("found %d pairs of vectors, want 9", pairs)
	}
}

func TestOracleRestartAndFailure(t *testing.T) {
	fromENB := func(name string) s1ap.Message {
		return must(s1ap.Unmarshal(vectors.Named(t, vectors.Oracle(t, vectors.S1AP), name).Bytes))
	}
	for name, relayed := range map[string]sbcap.Message{
		"restart": translate.Restart(fromENB("restart").(*s1ap.PWSRestartIndication)),
		"failure": translate.Failure(fromENB("failure").(*s1ap.PWSFailureIndication)),
	} {
		want := []byte(vectors.Named(t, vectors.Oracle(t, vectors.SBcAP), name).Bytes)
		if got := must(sbcap.Append(nil, relayed)); !bytes.Equal(got, want) {
			t.Errorf("%s: got %x\nwant %x", name, got, want)
		}
	}
}

// A field that is added to a message fails this test until it is translated.
func TestNoFieldIsLost(t *testing.T) {
	ref := cbs.Reference{MessageID: 1, SerialNumber: 2}
	cells, tais, enb := []ran.ECGI{{Cell: 3}}, []ran.TAI{{TAC: 4}}, ran.ENBID{Number: 5}
	write := &sbcap.WriteReplaceWarningRequest{
		Reference: ref, Area: ran.Area{Cells: each.Of(cells, ran.ECGI.CGI)}, RepetitionPeriod: 6, ExtendedRepetitionPeriod: 7000, Broadcasts: 8,
		WarningType: optional.Of[cbs.WarningType](9), SecurityInformation: []byte{10}, DCS: optional.Of[cbs.DCS](11),
		Content: []byte{12}, Concurrent: true, Coordinates: []byte{13},
	}
	stop := &sbcap.StopWarningRequest{Reference: ref, Area: ran.Area{TAIs: each.Of(tais, ran.TAI.TrackingArea)}, StopAll: true}
	restart := &s1ap.PWSRestartIndication{Cells: cells, ENB: enb, TAIs: tais, EAIs: []ran.EAI{14}}
	failure := &s1ap.PWSFailureIndication{Cells: cells, ENB: enb}

	for _, pair := range []struct{ onS1, onSBc any }{
		{must(translate.WriteReplace(write)), write},
		{must(translate.Kill(stop)), stop},
		{restart, translate.Restart(restart)},
		{failure, translate.Failure(failure)},
	} {
		onSBc := reflect.ValueOf(pair.onSBc).Elem()
		for field, value := range reflect.ValueOf(pair.onS1).Elem().Fields() {
			other := onSBc.FieldByName(strings.Replace(field.Name, "Kill", "Stop", 1))
			if value.IsZero() || !reflect.DeepEqual(value.Interface(), other.Interface()) {
				t.Errorf("%T.%s is %v on S1 and %v on SBc", pair.onS1, field.Name, value, other)
			}
		}
	}
}
