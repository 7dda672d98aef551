package sbcap_test

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/testenv/vectors"
	"cbgw/internal/wire/ie/ietest"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/sbcap"
)

var codec = ietest.Codec[sbcap.Message]{Unmarshal: sbcap.Unmarshal, Append: sbcap.Append}

// fault decodes a PDU that must have a fault.
func fault(t *testing.T, b []byte) (sbcap.Message, *sbcap.Error) {
	t.Helper()
	m, err := sbcap.Unmarshal(b)
	e, ok := errors.AsType[*sbcap.Error](err)
	if !ok {
		t.Fatalf("Unmarshal = %+v, %v; want a fault", m, err)
	}
	return m, e
}

func TestOracle(t *testing.T) {
	for _, v := range vectors.Oracle(t, vectors.SBcAP) {
		t.Run(v.Name, func(t *testing.T) {
			want := fromValue(t, ietest.ParseValue(t, v.Value))
			if request, ok := want.(*sbcap.WriteReplaceWarningRequest); !ok || !request.Test5GS {
				codec.Both(t, v.Bytes, want)
				return
			}
			m, e := fault(t, v.Bytes)
			ietest.Same(t, "message", m, nil)
			ietest.Same(t, "refused message", e.Partial, want)
			ietest.Same(t, "encoding", codec.Encode(t, want), v.Bytes)
		})
	}
}

// fromValue builds the message that a vector's value describes.
func fromValue(t *testing.T, v ietest.Value) sbcap.Message {
	t.Helper()
	tais := func(n ietest.Node) []ran.TAI { return ietest.List(n, ietest.Node.TAI) }
	cells := func(n ietest.Node) []ran.ECGI { return ietest.List(n, ietest.Node.ECGI) }
	tais5GS := func(n ietest.Node) []ran.TAI5G { return ietest.List(n, ietest.Node.TAI5G) }
	nrCells := func(n ietest.Node) []ran.NCGI { return ietest.List(n, ietest.Node.NCGI) }
	ref, empty5GS, gnb := v.Reference(5, 11), ietest.List(v.Take(42), ietest.Node.Site), ietest.Maybe(v.Take(37), ietest.Node.GNB)
	if v.Kind == sbcap.Successful {
		response := sbcap.WriteReplaceWarningResponse{
			Reference: ref, Cause: ietest.Int[sbcap.Cause](v.Take(1)), Diagnostics: v.Take(2).Diagnostics(), UnknownTAIs: tais(v.Take(22)),
			UnknownTAIs5GS: tais5GS(v.Take(39)),
		}
		return []sbcap.Message{&response, new(sbcap.StopWarningResponse(response))}[v.Procedure]
	}
	switch v.Procedure {
	case 0:
		return &sbcap.WriteReplaceWarningRequest{
			Reference:                ref,
			TAIs:                     tais(v.Take(14)),
			Area:                     v.Take(15).Area(),
			RepetitionPeriod:         ietest.Int[cbs.Seconds](v.Take(10)),
			ExtendedRepetitionPeriod: ietest.Int[cbs.Seconds](v.Take(21)),
			Broadcasts:               ietest.Int[uint16](v.Take(7)),
			WarningType:              ietest.Maybe(v.Take(18), ietest.Bits[cbs.WarningType]),
			SecurityInformation:      v.Take(17).Octets(),
			DCS:                      ietest.Maybe(v.Take(3), ietest.Bits[cbs.DCS]),
			Content:                  v.Take(16).Octets(),
			Concurrent:               v.Take(20).Present(),
			SendIndication:           v.Take(24).Present(),
			ENB:                      ietest.Maybe(v.Take(28), ietest.Node.ENBID),
			Coordinates:              v.Take(46).Octets(),
			TAIs5GS:                  tais5GS(v.Take(34)),
			Area5GS:                  v.Take(35).Area5G(),
			Site5GS:                  ietest.Maybe(v.Take(36), ietest.Node.Site),
			NR:                       v.Take(38).Present(),
			Test5GS:                  v.Take(47).Present(),
		}
	case 1:
		return &sbcap.StopWarningRequest{
			Reference: ref, TAIs: tais(v.Take(14)), Area: v.Take(15).Area(), SendIndication: v.Take(26).Present(), StopAll: v.Take(27).Present(),
			TAIs5GS: tais5GS(v.Take(34)), Area5GS: v.Take(35).Area5G(), NR: v.Take(38).Present(),
		}
	case 2:
		return &sbcap.ErrorIndication{Cause: ietest.Maybe(v.Take(1), ietest.Int[sbcap.Cause]), Diagnostics: v.Take(2).Diagnostics()}
	case 3:
		return &sbcap.WriteReplaceWarningIndication{
			Reference: ref, Scheduled: v.Take(23).Report(), Empty: ietest.List(v.Take(29), ietest.Node.ENBID),
			Scheduled5GS: v.Take(40).Report5G(), Empty5GS: empty5GS,
		}
	case 4:
		return &sbcap.StopWarningIndication{
			Reference: ref, Cancelled: v.Take(25).Report(), Empty: ietest.List(v.Take(29), ietest.Node.ENBID),
			Cancelled5GS: v.Take(41).Report5G(), Empty5GS: empty5GS,
		}
	case 5:
		return &sbcap.PWSRestartIndication{
			Cells: cells(v.Take(30)), ENB: v.Take(28).ENBID(), TAIs: tais(v.Take(31)), EAIs: ietest.List(v.Take(32), ietest.Bits[ran.EAI]),
			NRCells: nrCells(v.Take(43)), TAIs5GS: tais5GS(v.Take(45)), GNB: gnb,
		}
	case 6:
		return &sbcap.PWSFailureIndication{Cells: cells(v.Take(33)), ENB: v.Take(28).ENBID(), NRCells: nrCells(v.Take(44)), GNB: gnb}
	}
	t.Fatalf("procedure %d", v.Procedure)
	return nil
}

// No vector has an OMC ID.
func TestOMCID(t *testing.T) {
	omc := ietest.IE(19, sbcap.Ignore, "10 6e6f63") // 5 bits hold the size less one
	codec.Both(t, ietest.Request(1, id, serial, omc), &sbcap.StopWarningRequest{Reference: ref, OMCID: []byte("noc")})
	want := plainWrite()
	want.OMCID, want.Concurrent = []byte("noc"), true
	codec.Both(t, ietest.Request(0, id, serial, period, count, omc, ietest.IE(20, sbcap.Reject, "00")), want)
}

func TestRealRecordsAreValidOrNotAsNoted(t *testing.T) {
	invalid := map[string]struct {
		path  string
		cause sbcap.Cause
	}{
		"bad-indication-s1ap-choice-copied":    {"Write-Replace-Warning-Indication.Broadcast-Scheduled-Area-List", sbcap.CauseTransferSyntaxError},
		"vectorcore-cbc-success-stop":          {"Stop-Warning-Response.Cause", sbcap.CauseMissingMandatoryElement},
		"vectorcore-cbc-success-write-replace": {"Write-Replace-Warning-Response.Cause", sbcap.CauseMissingMandatoryElement},
	}
	for _, v := range vectors.Real(t, vectors.SBcAP) {
		t.Run(v.Name, func(t *testing.T) {
			if strings.HasPrefix(v.Note, "INVALID") {
				m, e := fault(t, v.Bytes)
				ietest.Same(t, "message", m, nil)
				ietest.Same(t, "path", e.Path, invalid[v.Name].path)
				ietest.Same(t, "cause", e.Cause, invalid[v.Name].cause)
				return
			}
			m, err := sbcap.Unmarshal(v.Bytes)
			if err != nil {
				t.Fatal(err)
			}
			ietest.Same(t, "encoding", codec.Encode(t, m), v.Bytes)

			var tais []ran.TAI
			var area ran.Area
			switch m := m.(type) {
			case *sbcap.WriteReplaceWarningRequest:
				tais, area = m.TAIs, m.Area
			case *sbcap.StopWarningRequest:
				tais, area = m.TAIs, m.Area
			}
			noted := strings.Contains(v.Note, "Has a Warning Area List but no List of TAIs")
			ietest.Same(t, "has only an area", tais == nil && !area.IsZero(), noted)
			ietest.Same(t, "has cells", area.Cells != nil, strings.HasSuffix(v.Name, "-cell-wide"))
			ietest.Same(t, "has tracking areas", area.TAIs != nil, strings.HasSuffix(v.Name, "-ta-wide"))
		})
	}
}

func TestRealRecordsHoldWhatIsNoted(t *testing.T) {
	records := vectors.Real(t, vectors.SBcAP)
	bytesOf := func(name string) []byte { return vectors.Named(t, records, name).Bytes }
	request := func(name string) *sbcap.WriteReplaceWarningRequest {
		m, err := sbcap.Unmarshal(bytesOf(name))
		request, ok := m.(*sbcap.WriteReplaceWarningRequest)
		if !ok {
			t.Fatalf("%s = %T, %v", name, m, err)
		}
		return request
	}

	codec.Decodes(t, bytesOf("osmo-cbc-error-indication"), &sbcap.ErrorIndication{Cause: optional.Of[sbcap.Cause](5)})
	codec.Decodes(t, bytesOf("osmo-cbc-write-replace-response"),
		&sbcap.WriteReplaceWarningResponse{Reference: cbs.Reference{MessageID: 0x2b, SerialNumber: 0x4170}})

	captured := request("captured-write-replace-request")
	ietest.Same(t, "captured request", captured, &sbcap.WriteReplaceWarningRequest{
		Reference: cbs.Reference{MessageID: 0x111c, SerialNumber: 0x7000}, RepetitionPeriod: 5, Broadcasts: 10,
		DCS: optional.Of[cbs.DCS](0x0f), Content: captured.Content, Concurrent: true, SendIndication: true,
	})

	filler := request("osmo-cbc-write-replace-etws")
	ietest.Same(t, "type, and sizes", []int{int(filler.WarningType.Or(0)), len(filler.SecurityInformation), len(filler.Content)}, []int{0x0380, 50, 20})

	etws := request("osmo-cbc-0.4.0-write-etws")
	ietest.Same(t, "ETWS request", etws, &sbcap.WriteReplaceWarningRequest{
		Reference: etws.Reference, RepetitionPeriod: 5, Broadcasts: 999,
		WarningType: optional.Of[cbs.WarningType](0x0180), SecurityInformation: make([]byte, 50), SendIndication: true,
	})

	cmas := request("osmo-cbc-0.4.0-write-cmas")
	ietest.Same(t, "DCS, pages and size", []int{int(cmas.DCS.Or(0)), int(cmas.Content[0]), len(cmas.Content)}, []int{0x0f, 2, 1 + 2*83})
	codec.Decodes(t, bytesOf("osmo-cbc-0.4.0-stop"), &sbcap.StopWarningRequest{Reference: cmas.Reference})

	// That record has S1AP's CHOICE where SBc-AP wants a SEQUENCE: one octet differs.
	mended := bytes.Clone(bytesOf("bad-indication-s1ap-choice-copied"))
	mended[len(mended)-11] = 0x40
	cell := ran.CellCount{Cell: ran.CGI{PLMN: ran.PLMN{0x13, 0x41, 0x53}, Cell: 0xc8001}}
	codec.Both(t, mended, &sbcap.WriteReplaceWarningIndication{Reference: captured.Reference, Scheduled: ran.Report{Cells: []ran.CellCount{cell}}})
}
