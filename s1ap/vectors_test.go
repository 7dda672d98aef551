package s1ap_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/testenv/vectors"
	"cbgw/internal/wire/ie/ietest"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/s1ap"
)

var codec = ietest.Codec[s1ap.Message]{Unmarshal: s1ap.Unmarshal, Append: s1ap.Append}

// fault decodes a PDU that must have a fault.
func fault(t *testing.T, b []byte) (s1ap.Message, *s1ap.Error) {
	t.Helper()
	m, err := s1ap.Unmarshal(b)
	e, ok := errors.AsType[*s1ap.Error](err)
	if !ok {
		t.Fatalf("Unmarshal = %+v, %v; want a fault", m, err)
	}
	return m, e
}

func TestOracle(t *testing.T) {
	for _, v := range vectors.Oracle(t, vectors.S1AP) {
		t.Run(v.Name, func(t *testing.T) { codec.Both(t, v.Bytes, fromValue(t, ietest.ParseValue(t, v.Value))) })
	}
}

// fromValue builds the message that a vector's value describes.
func fromValue(t *testing.T, v ietest.Value) s1ap.Message {
	t.Helper()
	type form struct {
		kind s1ap.Kind
		code s1ap.ProcedureCode
	}
	ref := v.Reference(111, 112)
	switch (form{v.Kind, v.Procedure}) {
	case form{s1ap.Initiating, 36}:
		return &s1ap.WriteReplaceWarningRequest{
			Reference:                ref,
			Area:                     v.Take(113).Area(),
			RepetitionPeriod:         ietest.Int[cbs.Seconds](v.Take(114)),
			ExtendedRepetitionPeriod: ietest.Int[cbs.Seconds](v.Take(144)),
			Broadcasts:               ietest.Int[uint16](v.Take(115)),
			WarningType:              ietest.Maybe(v.Take(116), ietest.Bits[cbs.WarningType]),
			SecurityInformation:      v.Take(117).Octets(),
			DCS:                      ietest.Maybe(v.Take(118), ietest.Bits[cbs.DCS]),
			Content:                  v.Take(119).Octets(),
			Concurrent:               v.Take(142).Present(),
			Coordinates:              v.Take(286).Octets(),
		}
	case form{s1ap.Successful, 36}:
		return &s1ap.WriteReplaceWarningResponse{Reference: ref, Completed: v.Take(120).Report()}
	case form{s1ap.Initiating, 43}:
		return &s1ap.KillRequest{Reference: ref, Area: v.Take(113).Area(), KillAll: v.Take(191).Present()}
	case form{s1ap.Successful, 43}:
		return &s1ap.KillResponse{Reference: ref, Cancelled: v.Take(141).Report()}
	case form{s1ap.Initiating, 49}:
		return &s1ap.PWSRestartIndication{
			Cells: ietest.List(v.Take(182), ietest.Node.ECGI), ENB: v.Take(59).ENBID(),
			TAIs: ietest.List(v.Take(188), ietest.Node.TAI), EAIs: ietest.List(v.Take(190), ietest.Bits[ran.EAI]),
		}
	case form{s1ap.Initiating, 51}:
		return &s1ap.PWSFailureIndication{Cells: ietest.List(v.Take(222), ietest.Node.ECGI), ENB: v.Take(59).ENBID()}
	case form{s1ap.Initiating, 17}:
		return &s1ap.S1SetupRequest{
			ENB: v.Take(59).ENBID(), SupportedTAs: ietest.List(v.Take(64), supportedTA),
			PagingDRX: ietest.Enum[s1ap.PagingDRX]("v32", "v64", "v128", "v256")(v.Take(137)),
		}
	case form{s1ap.Successful, 17}:
		return &s1ap.S1SetupResponse{Name: v.Take(61).Text(), ServedGUMMEIs: ietest.List(v.Take(105), servedGUMMEI), Capacity: ietest.Int[uint8](v.Take(87))}
	case form{s1ap.Unsuccessful, 17}:
		wait := ietest.Enum[s1ap.TimeToWait]("v1s", "v2s", "v5s", "v10s", "v20s", "v60s")
		return &s1ap.S1SetupFailure{Cause: cause(v.Take(2)), TimeToWait: ietest.Maybe(v.Take(65), wait)}
	case form{s1ap.Initiating, 29}:
		return &s1ap.ENBConfigurationUpdate{SupportedTAs: ietest.List(v.Take(64), supportedTA)}
	case form{s1ap.Successful, 29}:
		return &s1ap.ENBConfigurationUpdateAcknowledge{}
	case form{s1ap.Initiating, 14}:
		ietest.Same(t, "reset type", v.Take(92).Field("s1-Interface").Text(), "reset-all")
		return &s1ap.Reset{Cause: cause(v.Take(2))}
	case form{s1ap.Successful, 14}:
		return &s1ap.ResetAcknowledge{}
	case form{s1ap.Initiating, 15}:
		ue := s1ap.UEConnection{MME: ietest.Maybe(v.Take(0), ietest.Int[uint32]), ENB: ietest.Maybe(v.Take(8), ietest.Int[uint32])}
		return &s1ap.ErrorIndication{UE: ue, Cause: ietest.Maybe(v.Take(2), cause)}
	}
	t.Fatalf("procedure %d, %v", v.Procedure, v.Kind)
	return nil
}

func supportedTA(n ietest.Node) s1ap.SupportedTA {
	return s1ap.SupportedTA{TAC: ietest.Bits[ran.TAC](n.Field("tAC")), PLMNs: ietest.List(n.Field("broadcastPLMNs"), ietest.Node.PLMN)}
}

func servedGUMMEI(n ietest.Node) s1ap.ServedGUMMEI {
	return s1ap.ServedGUMMEI{
		PLMNs:  ietest.List(n.Field("servedPLMNs"), ietest.Node.PLMN),
		Groups: ietest.List(n.Field("servedGroupIDs"), ietest.Bits[s1ap.MMEGroup]),
		Codes:  ietest.List(n.Field("servedMMECs"), ietest.Bits[s1ap.MMECode]),
	}
}

func cause(n ietest.Node) s1ap.Cause {
	group, value := n.Choice()
	return map[string]s1ap.Cause{
		"misc om-intervention": s1ap.CauseOMIntervention,
		"misc unknown-PLMN":    s1ap.CauseUnknownPLMN,
		"protocol message-not-compatible-with-receiver-state": s1ap.CauseMessageNotCompatibleWithReceiverState,
	}[group+" "+value.Text()]
}

func TestRealRecordsAreValidOrNotAsNoted(t *testing.T) {
	for _, v := range vectors.Real(t, vectors.S1AP) {
		t.Run(v.Name, func(t *testing.T) {
			switch {
			case strings.Contains(v.Note, "UE-associated"):
				_, e := fault(t, v.Bytes)
				ietest.Same(t, "UE-associated", e.UEAssociated, true)
				ietest.Same(t, "its ids", e.UE, s1ap.UEConnection{ENB: optional.Of[uint32](1)})
			case strings.HasPrefix(v.Note, "INVALID"):
				m, e := fault(t, v.Bytes)
				ietest.Same(t, "message", m, nil)
				ietest.Same(t, "path", e.Path, "WriteReplaceWarningRequest.ConcurrentWarningMessageIndicator")
				ietest.Same(t, "cause", e.Cause, s1ap.CauseTransferSyntaxError)

				// With the empty open type mended, the order of its IEs is still wrong.
				mended := bytes.Replace(v.Bytes, ietest.Hex("008e0000"), ietest.Hex("008e000100"), 1)
				mended[3]++
				_, e = fault(t, mended)
				ietest.Same(t, "cause once mended", e.Cause, s1ap.CauseAbstractSyntaxErrorFalselyConstructedMessage)
			default:
				m, err := s1ap.Unmarshal(v.Bytes)
				if err != nil {
					t.Fatal(err)
				}
				ietest.Same(t, "encoding", codec.Encode(t, m), v.Bytes)
			}
		})
	}
}

func TestRealRecordsHoldWhatIsNoted(t *testing.T) {
	records := vectors.Real(t, vectors.S1AP)
	for name, noted := range map[string][]string{
		"ericsson-write-replace-response":  {`"message_id":4380,"serial_number":28672`, `"completed":{"cells":[{"cell":"311-435:0x00c8001"}]}`},
		"s1-setup-request-home-enb-jlt621": {`:home:89089025"`, `"name":"JLT-621"`, `"tac":12345,`},
		"pycrate-s1-setup-request":         {`:macro:107216"`, `"name":"enb1a2d0"`},
		"pycrate-s1-setup-response":        {`{"served_gummeis":`, `"capacity":50}`},
		"srsran-s1-setup-request":          {`"enb":"901-70:macro:411"`, `{"tac":7,"plmns":["901-70"]}`},
	} {
		m, err := s1ap.Unmarshal(vectors.Named(t, records, name).Bytes)
		if err != nil {
			t.Fatal(err)
		}
		text, err := json.Marshal(m)
		for _, fact := range noted {
			if !bytes.Contains(text, []byte(fact)) {
				t.Errorf("%s = %s, %v; it lacks %s", name, text, err, fact)
			}
		}
	}
}
