package schema

import (
	"time"

	"github.com/google/uuid"

	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/internal/history/postgres"
	"cbgw/internal/ledger"
	"cbgw/internal/request"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/ran"
)

// Procedure is what a CBC asked for.
type Procedure string

// The procedures that a CBC starts.
const (
	ProcedureWrite   Procedure = "write"
	ProcedureStop    Procedure = "stop"
	ProcedureStopAll Procedure = "stop-all"
)

// RequestKey numbers requests in the order in which the history heard of them.
type RequestKey int64

// Request is a row of requests.
type Request struct {
	Key            RequestKey
	ID             uuid.UUID
	Procedure      Procedure
	Reference      cbs.Reference
	ReceivedAt     time.Time
	CBC, Node      string
	OMCID, TraceID string
	Cause, Reason  string
	Extent         Extent
	TestFlag, Cuts bool
	PDU            []byte

	// StoredAt is its place among all jobs, and zero unless it took effect.
	StoredAt time.Time
	// Order and Follows are as in [queue.Job]. Orders may differ by less than StoredAt can tell.
	Order   int64
	Follows map[string]time.Time
}

// Columns implements [postgres.Row].
func (r *Request) Columns() []postgres.Column {
	return []postgres.Column{
		col("key", &r.Key), col("id", &r.ID), col("procedure", &r.Procedure),
		col("message_id", &r.Reference.MessageID), col("serial_number", &r.Reference.SerialNumber),
		col("received_at", &r.ReceivedAt), col("stored_at", orNull(&r.StoredAt)), col("job_order", &r.Order), col("follows", &r.Follows),
		col("cbc", &r.CBC), col("node", &r.Node), col("omc_id", &r.OMCID), col("trace_id", &r.TraceID),
		col("cause", &r.Cause), col("reason", &r.Reason), col("extent", &r.Extent),
		col("test_flag", &r.TestFlag), col("cuts", &r.Cuts), col("pdu", &r.PDU),
	}
}

// Job returns the row as the ledger takes it, given its decoded PDU. prefixed is as in [ledger.NewScope].
func (r *Request) Job(decoded request.Request, prefixed bool) *ledger.Job {
	stored := queue.Job{
		Request: queue.Request{ID: r.ID, Received: r.ReceivedAt, PDU: r.PDU},
		Replica: queue.Replica{Node: r.Node}, Follows: r.Follows,
	}
	if r.Order != 0 {
		stored.Order = time.Unix(0, r.Order).UTC()
	}
	return decoded.Job(&stored, 0, r.StoredAt, prefixed)
}

// ExtentSample is the most items that a list in an [Extent] holds.
const ExtentSample = 32

// Extent outlines where a request applies. Package persistence explains its fields.
type Extent struct {
	ENB       optional.Value[ran.ENBID] `json:"enb,omitzero"`
	TAIs      []ran.TAI                 `json:"tais,omitempty"`
	TAICount  int                       `json:"tai_count,omitempty"`
	Area      ran.Region                `json:"area,omitzero"`
	AreaCount int                       `json:"area_count,omitempty"`

	Kinds  []ran.SiteKind             `json:"kinds,omitempty"`
	Site   optional.Value[ran.SiteID] `json:"site,omitzero"`
	TAIs5G []ran.TrackingArea         `json:"tais_5g,omitempty"`
	Area5G ran.Region                 `json:"area_5g,omitzero"`
}

// Outline returns a target's extent.
func Outline(target ledger.Target) Extent {
	area := target.Area
	e := Extent{TAICount: len(target.TAIs), AreaCount: len(area.Cells) + len(area.TAIs) + len(area.EAIs)}
	for kind := range target.Kinds.All() {
		e.Kinds = append(e.Kinds, kind)
	}
	tais, area := sample(target.TAIs), ran.Region{Cells: sample(area.Cells), TAIs: sample(area.TAIs), EAIs: sample(area.EAIs)}
	if !target.Kinds.Has(ran.ENodeB) {
		e.Site, e.TAIs5G, e.Area5G = target.Site, tais, area
		return e
	}
	if site, one := target.Site.Get(); one {
		enb, _ := site.ENB()
		e.ENB = optional.Of(enb)
	}
	e.TAIs, e.Area = each.Of(tais, ran.TrackingArea.TAI), area
	return e
}

func sample[T any](items []T) []T { return items[:min(len(items), ExtentSample)] }
