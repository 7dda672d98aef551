package s1ap

import (
	"strconv"
	"time"

	"cbgw/internal/wire/ie"
	"cbgw/internal/wire/per"
	"cbgw/optional"
	"cbgw/ran"
)

var (
	setupRequest  = ie.Request(ProcedureS1Setup, "S1SetupRequest")
	setupResponse = ie.Response(ProcedureS1Setup, "S1SetupResponse")
	setupFailure  = ie.Failure(ProcedureS1Setup, "S1SetupFailure")
)

// S1SetupRequest introduces an eNodeB to an MME (TS 36.413 9.1.8.4).
type S1SetupRequest struct {
	ENB ran.ENBID `json:"enb"`
	// Name is up to 150 octets. Real eNodeBs stray from PrintableString's
	// alphabet, so any text is read and sent: escape it before showing it.
	Name         string        `json:"name,omitempty"`
	SupportedTAs []SupportedTA `json:"supported_tas"` // 1 to 256
	PagingDRX    PagingDRX     `json:"paging_drx"`
}

func (*S1SetupRequest) form() *ie.Form { return setupRequest }

func (m *S1SetupRequest) ies(t *ie.Table) {
	globalENBID.Mandatory(t, Reject, &m.ENB)
	enbName.Optional(t, Ignore, &m.Name)
	supportedTAs.Mandatory(t, Reject, &m.SupportedTAs)
	defaultPagingDRX.Mandatory(t, Ignore, &m.PagingDRX)
	t.Unused(idCSGIDList, idUERetentionInformation, idNBIoTDefaultPagingDRX, idConnectedENGNBList)
}

// S1SetupResponse accepts an eNodeB (TS 36.413 9.1.8.5).
type S1SetupResponse struct {
	// Name is up to 150 characters. To be sent, they must all be PrintableString's:
	// letters, digits, space and '()+,-./:=?.
	Name          string         `json:"name,omitempty"`
	ServedGUMMEIs []ServedGUMMEI `json:"served_gummeis"` // 1 to 8
	// Capacity is the MME's share of new subscribers, relative to its pool.
	Capacity    uint8       `json:"capacity"`
	Diagnostics Diagnostics `json:"diagnostics,omitzero"`
}

func (*S1SetupResponse) form() *ie.Form { return setupResponse }

func (m *S1SetupResponse) ies(t *ie.Table) {
	mmeName.Optional(t, Ignore, &m.Name)
	servedGUMMEIs.Mandatory(t, Reject, &m.ServedGUMMEIs)
	relativeMMECapacity.Mandatory(t, Ignore, &m.Capacity)
	t.Unused(idMMERelaySupportIndicator)
	criticalityDiagnostics.Optional(t, Ignore, &m.Diagnostics)
	t.Unused(idUERetentionInformation, idServedDCNs, idIABSupported)
}

// S1SetupFailure refuses an eNodeB (TS 36.413 9.1.8.6).
type S1SetupFailure struct {
	Cause       Cause                      `json:"cause"`
	TimeToWait  optional.Value[TimeToWait] `json:"time_to_wait,omitzero"`
	Diagnostics Diagnostics                `json:"diagnostics,omitzero"`
}

func (*S1SetupFailure) form() *ie.Form { return setupFailure }

func (m *S1SetupFailure) ies(t *ie.Table) {
	cause.Mandatory(t, Ignore, &m.Cause)
	timeToWait.Optional(t, Ignore, &m.TimeToWait)
	criticalityDiagnostics.Optional(t, Ignore, &m.Diagnostics)
}

// SupportedTA is a tracking area code and the networks that an eNodeB broadcasts with it.
type SupportedTA struct {
	TAC   ran.TAC    `json:"tac"`
	PLMNs []ran.PLMN `json:"plmns"` // 1 to 6
}

var (
	broadcastPLMNs  = ie.List(ie.PLMN, 6)
	supportedTAType = ie.Type[SupportedTA]{
		Read: func(r *ie.Reader) SupportedTA {
			tail := r.Begin()
			ta := SupportedTA{ie.TAC.Read(r), broadcastPLMNs.Read(r)}
			r.Finish(tail, idRATType)
			return ta
		},
		Write: func(w *per.Writer, ta SupportedTA) {
			ie.Begin(w)
			ie.TAC.Write(w, ta.TAC)
			broadcastPLMNs.Write(w, ta.PLMNs)
		},
		MinBits: ie.TAC.MinBits + broadcastPLMNs.MinBits,
	}
)

// ServedGUMMEI gives an MME's identities: every combination of its three lists.
type ServedGUMMEI struct {
	PLMNs  []ran.PLMN `json:"plmns"`  // 1 to 32
	Groups []MMEGroup `json:"groups"` // 1 to 65535
	Codes  []MMECode  `json:"codes"`  // 1 to 256
}

// MMEGroup identifies a pool of MMEs within a network.
type MMEGroup uint16

// MMECode identifies an MME within its pool.
type MMECode uint8

// MarshalJSON writes a number, which keeps a list of codes from turning into base64.
func (c MMECode) MarshalJSON() ([]byte, error) { return strconv.AppendUint(nil, uint64(c), 10), nil }

var (
	servedPLMNs      = ie.List(ie.PLMN, 32)
	servedGroups     = ie.List(ie.Number[MMEGroup](16), 65535)
	servedCodes      = ie.List(ie.Number[MMECode](8), 256)
	servedGUMMEIType = ie.Type[ServedGUMMEI]{
		Read: func(r *ie.Reader) ServedGUMMEI {
			tail := r.Begin()
			served := ServedGUMMEI{servedPLMNs.Read(r), servedGroups.Read(r), servedCodes.Read(r)}
			r.Finish(tail, idGUMMEIType)
			return served
		},
		Write: func(w *per.Writer, served ServedGUMMEI) {
			ie.Begin(w)
			servedPLMNs.Write(w, served.PLMNs)
			servedGroups.Write(w, served.Groups)
			servedCodes.Write(w, served.Codes)
		},
		MinBits: servedPLMNs.MinBits + servedGroups.MinBits + servedCodes.MinBits,
	}
)

// PagingDRX is an eNodeB's default paging cycle.
type PagingDRX uint8

// The paging cycles, in radio frames of 10 ms.
const (
	PagingDRX32 PagingDRX = iota
	PagingDRX64
	PagingDRX128
	PagingDRX256
)

// String returns the specification's name for the cycle, or its index.
func (d PagingDRX) String() string { return ie.Name(d, "v32", "v64", "v128", "v256") }

// TimeToWait is how long a refused eNodeB must wait before it asks again.
type TimeToWait uint8

// The times to wait.
const (
	TimeToWait1s TimeToWait = iota
	TimeToWait2s
	TimeToWait5s
	TimeToWait10s
	TimeToWait20s
	TimeToWait60s
)

var waits = [...]time.Duration{time.Second, 2 * time.Second, 5 * time.Second, 10 * time.Second, 20 * time.Second, time.Minute}

// Duration returns the time, taking an undefined value as the longest.
func (t TimeToWait) Duration() time.Duration { return waits[min(t, TimeToWait60s)] }

// String returns the specification's name for the time, or its index.
func (t TimeToWait) String() string { return ie.Name(t, "v1s", "v2s", "v5s", "v10s", "v20s", "v60s") }
