package persistence_test

import (
	"context"
	"errors"
	"net/netip"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/optional"
	"cbgw/persistence"
	"cbgw/persistence/internal/postgres"
	"cbgw/persistence/project"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

func cbcEvent(change queue.Change, address netip.AddrPort) queue.Event {
	return queue.Event{CBC: &queue.CBC{Change: change, Address: address}}
}

func TestLinks(t *testing.T) {
	a, h := start(t)
	b, c := a.replica("b"), a.replica("c")
	other := netip.MustParseAddrPort("[2001:db8::1]:29168")
	a.report(joined(1, 1), joined(2, 1), linkEvent(queue.Updated, 2, 7), cbcEvent(queue.Connected, cbcAddress),
		cbcEvent(queue.Connected, other), cbcEvent(queue.Disconnected, other), cbcEvent(queue.Present, cbcAddress))
	b.report(joined(1, 1), linkEvent(queue.Present, 3, 1), cbcEvent(queue.Connected, other))
	c.report(joined(4, 1), pws(queue.PWSFailure, 4, cell(4, 1), cell(4, 2)), pws(queue.PWSRestart, 4, cell(4, 1)))
	numbers := func(f persistence.SiteFilter) []uint32 {
		return each.Of(must(h.level().Sites(t.Context(), f))(t).Sites, func(e persistence.Site) uint32 { return e.Site.Number })
	}
	reasons := func(n uint32) []string {
		return each.Of(must(h.level().Site(t.Context(), enb(n).Site()))(t).Links, func(l persistence.Link) string { return l.Node + ": " + l.Reason })
	}
	counts := func() []int { o := h.overview(); return []int{o.KnownENodeBs, o.ConnectedENodeBs, o.ConnectedCBCs} }
	connected := persistence.SiteFilter{Connected: optional.Of(true)}

	equal(t, "counts", counts(), []int{4, 4, 2})
	equal(t, "by TAI", numbers(persistence.SiteFilter{TAI: optional.Of(tais(7)[0].TrackingArea())}), []uint32{2})
	equal(t, "by ID", numbers(persistence.SiteFilter{Search: "MACRO:3"}), []uint32{3})
	equal(t, "failing", numbers(persistence.SiteFilter{Failing: true}), []uint32{4})
	equal(t, "failed cells", must(h.Site(t.Context(), enb(4).Site()))(t).FailedCells, []ran.CGI{cell(4, 2)})
	equal(t, "incidents", each.Of(must(h.Incidents(t.Context(), persistence.IncidentFilter{Site: optional.Of(enb(4).Site())}))(t).Incidents,
		func(i persistence.Incident) persistence.IncidentKind { return i.Kind }), []persistence.IncidentKind{persistence.IncidentRestart, persistence.IncidentFailure, persistence.IncidentConnected})
	equal(t, "updates", len(must(h.Incidents(t.Context(), persistence.IncidentFilter{Kinds: []persistence.IncidentKind{persistence.IncidentUpdated}}))(t).Incidents), 1)

	a.replica("b").report()
	c.report(queue.Event{Shutdown: true})
	equal(t, "connected", numbers(connected), []uint32{1, 2})
	equal(t, "links", reasons(1), []string{"a: ", "b: its replica was restarted"})
	equal(t, "links", reasons(4), []string{"c: its replica shut down"})
	equal(t, "CBCs", each.Of(must(h.CBCs(t.Context(), persistence.CBCFilter{}))(t).CBCs, func(l persistence.Link) bool { return l.Up }), []bool{false, false, true})
	equal(t, "CBCs", len(must(h.CBCs(t.Context(), persistence.CBCFilter{Connected: optional.Of(false)}))(t).CBCs), 2)
	equal(t, "targets", h.results(a.accept(alert(1, "All")), persistence.OutcomeFilter{}),
		map[uint32]persistence.Result{1: persistence.ResultPending, 2: persistence.ResultPending, 3: persistence.ResultAway, 4: persistence.ResultAway})

	h.after(time.Minute)
	equal(t, "connected", numbers(connected), nil)
	equal(t, "links", reasons(2), []string{"a: its replica has stopped reporting"})
	equal(t, "counts", counts(), []int{4, 0, 0})
	h.after(25 * time.Hour)
	equal(t, "counts", counts(), []int{0, 0, 0})
}

func TestPagesAndFilters(t *testing.T) {
	a, h := start(t)
	a.report(joined(10, 1), joined(9, 1), joined(100, 1))
	var jobs []*job
	var newestFirst []persistence.ID
	for i, text := range []string{"Évacuez", "100% sure", "津波", "'; DROP TABLE warnings; --", "Last"} {
		jobs = append(jobs, a.accept(alert(cbs.SerialNumber(i), text)))
		newestFirst = append([]persistence.ID{jobs[i].id()}, newestFirst...)
	}
	h.level()

	var paged []persistence.ID
	for f := (persistence.WarningFilter{Page: persistence.Page{Limit: 2}}); len(paged) == 0 || f.After != ""; {
		page := must(h.Warnings(t.Context(), f))(t)
		paged, f.After = append(paged, ids(page.Warnings)...), page.Next
	}
	equal(t, "pages", paged, newestFirst)
	first := must(h.Outcomes(t.Context(), jobs[0].id(), persistence.OutcomeFilter{Page: persistence.Page{Limit: 2}}))(t)
	last := must(h.Outcomes(t.Context(), jobs[0].id(), persistence.OutcomeFilter{Page: persistence.Page{Limit: 1, After: first.Next}}))(t)
	equal(t, "outcomes", each.Of(append(first.Sites, last.Sites...), func(o persistence.Outcome) uint32 { return o.Site.Number }), []uint32{9, 10, 100})
	equal(t, "next", last.Next, "")

	for i, f := range []persistence.WarningFilter{
		{Search: "éVAC"}, {Search: "%"}, {Since: jobs[2].Received.Truncate(time.Microsecond), Until: jobs[3].Received.Truncate(time.Microsecond)},
		{Search: "'; drop"}, {MessageID: optional.Of[cbs.MessageID](4370), SerialNumber: optional.Of[cbs.SerialNumber](4)},
	} {
		equal(t, "filtered", ids(h.warnings(f)), []persistence.ID{jobs[i].id()})
	}
	equal(t, "no match", h.warnings(persistence.WarningFilter{Search: "\x00\xff?"}), nil)

	for _, f := range []persistence.WarningFilter{{Page: persistence.Page{Limit: -1}}, {Page: persistence.Page{Limit: persistence.MaxLimit + 1}}, {Page: persistence.Page{After: "?"}}, {States: []persistence.State{"lost"}}} {
		if _, err := h.Warnings(t.Context(), f); !errors.Is(err, persistence.ErrInvalid) {
			t.Errorf("%+v: got %v", f, err)
		}
	}
	for _, id := range []persistence.ID{"\x00", persistence.ID(queue.NewID().String())} {
		_, warningErr := h.Warning(t.Context(), id)
		_, outcomesErr := h.Outcomes(t.Context(), id, persistence.OutcomeFilter{})
		_, requestErr := h.Request(t.Context(), id)
		_, enbErr := h.Site(t.Context(), enb(1).Site())
		for _, err := range []error{warningErr, outcomesErr, requestErr, enbErr} {
			if !errors.Is(err, persistence.ErrNotFound) {
				t.Errorf("%q: got %v", id, err)
			}
		}
	}
}

func TestPeerTextThatPostgresCannotHold(t *testing.T) {
	a, h := start(t)
	odd := joined(1, 1)
	odd.Link.Name, odd.Link.ID.PLMN = "a\x00b", ran.PLMN{0xab, 0xcd, 0xef}
	a.report(odd)
	request := alert(1, "replaced below")
	request.OMCID, request.DCS = []byte("\xff\x00é"), optional.Of[cbs.DCS](0x48)
	request.Content = append(append([]byte{1, 0, 'x', 0, 0, 0, 'y'}, make([]byte, 76)...), 6)
	write := a.accept(request)
	garbage := a.receive(stop(1))
	garbage.Reference, garbage.PDU = optional.Value[cbs.Reference]{}, []byte{0, 0xff, 0}
	a.report(garbage.refused(sbcap.CauseTransferSyntaxError, "bad\x00"))

	w := h.warning(write)
	equal(t, "OMC ID", w.OMCID, `\xff\x00é`)
	equal(t, "text", w.Text, `x\x00y`)
	equal(t, "PDU", must(h.Request(t.Context(), write.id()))(t).PDU, write.PDU)
	equal(t, "name", must(h.Site(t.Context(), odd.Link.ID))(t).Name, `a\x00b`)
	refused := must(h.Request(t.Context(), garbage.id()))(t)
	equal(t, "refused", []any{refused.PDU, refused.Refusal.Reason}, []any{garbage.PDU, `bad\x00`})
	equal(t, "gaps", h.Status().Gaps, 0)
}

func TestQueriesCannotStarveTheProjection(t *testing.T) {
	a, h := start(t)
	h.level()
	var release []func()
	for range postgres.ReaderConnections {
		release = append(release, must(h.db.Readers.Acquire(t.Context()))(t).Release)
	}
	write := a.accept(alert(1, "Recorded all the same"))
	h.level()
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	if _, err := h.Warning(ctx, write.id()); !errors.Is(err, persistence.ErrUnavailable) {
		t.Errorf("with every connection taken: %v", err)
	}
	for _, release := range release {
		release()
	}
	h.warning(write)
}

func TestPasswordStaysOutOfErrors(t *testing.T) {
	nowhere := filepath.Join(t.TempDir(), "absent")
	for _, url := range []string{
		"postgres://u:x@s3cret@localhost/db",
		"postgres://u:1/s3cret@localhost/db",
		"postgres://u:s3cret/x@localhost/db",
		"postgres://u:s3cret%zz@localhost/db",
		"postgres://u:s3cret@localhost/db?sslmode=perhaps",
		"postgres://u:s3cret@localhost/db?sslmode=verify-full&sslrootcert=" + nowhere,
		"postgre://u:s3cret@localhost/db",
		"password = 's3cret",
	} {
		if _, err := persistence.Open(t.Context(), url, persistence.Options{}); err == nil || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%s: got %v", url, err)
		}
	}
	h := openHistory(t, "postgres://u:s3cret@/db?host="+nowhere+"%40home", project.Options{})
	if _, err := h.Overview(t.Context()); !errors.Is(err, persistence.ErrUnavailable) || strings.Contains(err.Error(), "s3cret") {
		t.Errorf("with no server: %v", err)
	}
}
