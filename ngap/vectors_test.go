package ngap_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/testenv/vectors"
	"cbgw/internal/wire/ie"
	"cbgw/internal/wire/ie/ietest"
	"cbgw/ngap"
	"cbgw/optional"
	"cbgw/ran"
)

// An empty item of an NG Reset takes 4 bits on the wire and 24 bytes in memory, and a faulty PDU is read twice.
var codec = ietest.Codec[ngap.Message]{Unmarshal: ngap.Unmarshal, Append: ngap.Append, Bulk: 4}

// fault decodes a PDU that must have a fault.
func fault(t *testing.T, b []byte) (ngap.Message, *ngap.Error) {
	t.Helper()
	m, err := ngap.Unmarshal(b)
	e, ok := errors.AsType[*ngap.Error](err)
	if !ok {
		t.Fatalf("Unmarshal = %+v, %v; want a fault", m, err)
	}
	return m, e
}

func TestOracle(t *testing.T) {
	for _, v := range vectors.Oracle5G(t, vectors.NGAP) {
		t.Run(v.Name, func(t *testing.T) { codec.Both(t, v.Bytes, fromValue(t, ietest.ParseValue(t, v.Value))) })
	}
}

// fromValue builds the message that a vector's value describes.
func fromValue(t *testing.T, v ietest.Value) ngap.Message {
	t.Helper()
	type form struct {
		kind ngap.Kind
		code ngap.ProcedureCode
	}
	cells := func(n ietest.Node) []ran.CGI {
		_, list := n.Choice()
		return ietest.List(list, ietest.Node.CGI)
	}
	ref, tas := v.Reference(35, 95), ietest.List(v.Take(102), supportedTA)
	switch (form{v.Kind, v.Procedure}) {
	case form{ngap.Initiating, 51}:
		return &ngap.WriteReplaceWarningRequest{
			Reference:           ref,
			Area:                v.Take(122).Area5G(),
			RepetitionPeriod:    ietest.Int[cbs.Seconds](v.Take(87)),
			Broadcasts:          ietest.Int[uint16](v.Take(47)),
			WarningType:         ietest.Maybe(v.Take(125), ietest.Bits[cbs.WarningType]),
			SecurityInformation: v.Take(124).Octets(),
			DCS:                 ietest.Maybe(v.Take(20), ietest.Bits[cbs.DCS]),
			Content:             v.Take(123).Octets(),
			Concurrent:          v.Take(17).Present(),
			Coordinates:         v.Take(141).Octets(),
		}
	case form{ngap.Successful, 51}:
		return &ngap.WriteReplaceWarningResponse{Reference: ref, Completed: v.Take(13).Report5G()}
	case form{ngap.Initiating, 32}:
		return &ngap.PWSCancelRequest{Reference: ref, Area: v.Take(122).Area5G(), CancelAll: v.Take(14).Present()}
	case form{ngap.Successful, 32}:
		return &ngap.PWSCancelResponse{Reference: ref, Cancelled: v.Take(12).Report5G()}
	case form{ngap.Initiating, 34}:
		return &ngap.PWSRestartIndication{
			Cells: cells(v.Take(16)), Site: v.Take(27).Site(),
			TAIs: ietest.List(v.Take(104), ietest.Node.TAI5G), EAIs: ietest.List(v.Take(23), ietest.Bits[ran.EAI]),
		}
	case form{ngap.Initiating, 33}:
		return &ngap.PWSFailureIndication{Cells: cells(v.Take(81)), Site: v.Take(27).Site()}
	case form{ngap.Initiating, 21}:
		m := &ngap.NGSetupRequest{
			Node: node(v.Take(27)), Name: v.Take(82).Text(), SupportedTAs: tas,
			PagingDRX: ietest.Enum[ngap.PagingDRX]("v32", "v64", "v128", "v256")(v.Take(21)),
		}
		for _, id := range []ie.ID{147, 273} {
			if v.Take(id).Present() {
				m.Extensions = append(m.Extensions, extensions[id])
			}
		}
		return m
	case form{ngap.Successful, 21}:
		return &ngap.NGSetupResponse{
			Name: v.Take(1).Text(), GUAMIs: ietest.List(v.Take(96), guami), Capacity: ietest.Int[uint8](v.Take(86)), PLMNs: ietest.List(v.Take(80), plmnSlices),
		}
	case form{ngap.Unsuccessful, 21}:
		wait := ietest.Enum[ngap.TimeToWait]("v1s", "v2s", "v5s", "v10s", "v20s", "v60s")
		return &ngap.NGSetupFailure{Cause: cause(v.Take(15)), TimeToWait: ietest.Maybe(v.Take(107), wait)}
	case form{ngap.Initiating, 35}:
		return &ngap.RANConfigurationUpdate{SupportedTAs: tas, Site: ietest.Maybe(v.Take(27), ietest.Node.Site)}
	case form{ngap.Successful, 35}:
		return &ngap.RANConfigurationUpdateAcknowledge{}
	case form{ngap.Unsuccessful, 35}:
		return &ngap.RANConfigurationUpdateFailure{Cause: cause(v.Take(15))}
	case form{ngap.Initiating, 20}:
		return &ngap.NGReset{Cause: cause(v.Take(15)), Connections: ietest.List(v.Take(88).Field("partOf"), connection)}
	case form{ngap.Successful, 20}:
		return &ngap.NGResetAcknowledge{Connections: ietest.List(v.Take(111), connection)}
	case form{ngap.Initiating, 9}:
		ue := ngap.UEConnection{AMF: ietest.Maybe(v.Take(10), ietest.Int[uint64]), RAN: ietest.Maybe(v.Take(85), ietest.Int[uint32])}
		return &ngap.ErrorIndication{UE: ue, Cause: ietest.Maybe(v.Take(15), cause), Diagnostics: v.Take(19).Diagnostics()}
	}
	t.Fatalf("procedure %d, %v", v.Procedure, v.Kind)
	return nil
}

func node(n ietest.Node) ngap.Node {
	switch name, id := n.Choice(); name {
	case "globalN3IWF-ID":
		return ngap.Node{PLMN: id.Field("plmn").PLMN(), Kind: ngap.N3IWF, Bits: 16, Number: ietest.Bits[uint32](id.Field("n3iwf").Field("n3iwf"))}
	case "choice-Extensions":
		id = id.Field("value")
		return ngap.Node{PLMN: id.Field("plmn").PLMN(), Kind: ngap.TNGF, Bits: 32, Number: ietest.Bits[uint32](id.Field("tngf").Field("tngf"))}
	default:
		return ngap.NodeOf(n.Site())
	}
}

// extensions are those in the vectors, with their values encoded by hand.
var extensions = map[ie.ID]ngap.Extension{
	147: {ID: 147, Criticality: ignore, Value: ietest.Hex("00")},              // ues-retained
	179: {ID: 179, Criticality: reject, Value: ietest.Hex("80")},              // nR-LEO, the first after the marker
	258: {ID: 258, Criticality: reject, Value: ietest.Hex("00 123456789ab0")}, // a private network
	271: {ID: 271, Criticality: reject, Value: ietest.Hex("0000 0018")},       // one more slice, of type 3
	272: {ID: 272, Criticality: ignore, Value: ietest.Hex("00")},              // true
	273: {ID: 273, Criticality: ignore, Value: ietest.Hex("4020 676e625f31")}, // gnb_1
}

func extensionsOf(n ietest.Node) []ngap.Extension {
	return ietest.List(n.Field("iE-Extensions"), func(n ietest.Node) ngap.Extension { return extensions[ietest.Int[ie.ID](n.Field("id"))] })
}

func supportedTA(n ietest.Node) ngap.SupportedTA {
	return ngap.SupportedTA{TAC: ietest.Bits[ran.TAC5G](n.Field("tAC")), PLMNs: ietest.List(n.Field("broadcastPLMN"), plmnSlices), Extensions: extensionsOf(n)}
}

func plmnSlices(n ietest.Node) ngap.PLMNSlices {
	slices := ietest.List(n.Field("tAISlice", "slice"), func(n ietest.Node) ngap.Slice {
		n = n.Field("s-NSSAI")
		return ngap.Slice{SST: ietest.Bits[uint8](n.Field("sST")), SD: ietest.Maybe(n.Field("sD"), ietest.Bits[uint32])}
	})
	return ngap.PLMNSlices{PLMN: n.Field("plmn").PLMN(), Slices: slices, Extensions: extensionsOf(n)}
}

func guami(n ietest.Node) ngap.GUAMI {
	n = n.Field("gUAMI")
	return ngap.GUAMI{
		PLMN: n.Field("plmn").PLMN(), Region: ietest.Bits[uint8](n.Field("aMFRegion")),
		Set: ietest.Bits[uint16](n.Field("aMFSet")) >> 6, Pointer: ietest.Bits[uint8](n.Field("aMFPointer")) >> 2,
	}
}

func connection(n ietest.Node) ngap.UEConnection {
	return ngap.UEConnection{AMF: ietest.Maybe(n.Field("aMF"), ietest.Int[uint64]), RAN: ietest.Maybe(n.Field("rAN"), ietest.Int[uint32])}
}

func cause(n ietest.Node) ngap.Cause {
	group, value := n.Choice()
	return map[string]ngap.Cause{
		"misc om-intervention":                               ngap.CauseOMIntervention,
		"misc unknown-PLMN-or-SNPN":                          ngap.CauseUnknownPLMN,
		"protocol semantic-error":                            ngap.CauseSemanticError,
		"protocol abstract-syntax-error-reject":              ngap.CauseAbstractSyntaxErrorReject,
		"radioNetwork release-due-to-ngran-generated-reason": 3,
		"radioNetwork unknown-local-UE-NGAP-ID":              14,
	}[group+" "+value.Text()]
}

func TestRealRecordsAreAsNoted(t *testing.T) {
	for _, v := range vectors.Real5G(t, vectors.NGAP) {
		t.Run(v.Name, func(t *testing.T) {
			if strings.HasPrefix(v.Note, "INVALID") {
				_, e := fault(t, v.Bytes)
				ietest.Same(t, "cause", e.Cause, ngap.CauseAbstractSyntaxErrorFalselyConstructedMessage)
				return
			}
			m, err := ngap.Unmarshal(v.Bytes)
			if err != nil {
				t.Fatal(err)
			}
			if strings.HasPrefix(v.Note, "VALID,") {
				ietest.Same(t, "encoding", codec.Encode(t, m), v.Bytes)
			}
			if setup, ok := m.(*ngap.NGSetupRequest); ok {
				n := setup.Node
				read := fmt.Sprintf("NB ID %#x of %d bits, PLMN octets %x, TAC %06x", n.Number, n.Bits, n.PLMN[:], uint32(setup.SupportedTAs[0].TAC))
				if !strings.Contains(v.Note, read) {
					t.Errorf("read %q, but the note is %q", read, v.Note)
				}
			}
		})
	}
}

func TestARealAMFIsRead(t *testing.T) {
	codec.Decodes(t, vectors.Named(t, vectors.Real5G(t, vectors.NGAP), "free5gc-ng-setup-response").Bytes, &ngap.NGSetupResponse{
		Name: "AMF", Capacity: 255,
		GUAMIs: []ngap.GUAMI{{PLMN: ran.PLMN{0x02, 0xf8, 0x39}, Region: 0xca, Set: 0x3f8}},
		PLMNs: []ngap.PLMNSlices{{
			PLMN:   ran.PLMN{0x02, 0xf8, 0x39},
			Slices: []ngap.Slice{{SST: 1, SD: optional.Of[uint32](0x010203)}, {SST: 1, SD: optional.Of[uint32](0x112233)}},
		}},
	})
}
