package persistence_test

import (
	"bytes"
	"io"
	"net"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/nats-io/nats.go/jetstream"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"

	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/pgtest"
	"cbgw/persistence"
	"cbgw/persistence/project"
	"cbgw/queue"
	"cbgw/sbcap"
)

func (h *history) exec(sql string, args ...any) {
	h.t.Helper()
	must(h.db.Readers.Exec(h.t.Context(), sql, args...))(h.t)
}

func (h *history) count(from string) (n int) {
	h.t.Helper()
	if err := h.db.Readers.QueryRow(h.t.Context(), "SELECT count(*) FROM "+from).Scan(&n); err != nil {
		h.t.Fatal(err)
	}
	return n
}

// gaps returns the gaps, newest first, without their times and details.
func (h *history) gaps() []persistence.Gap {
	return each.Of(h.overview().Gaps, func(g persistence.Gap) persistence.Gap {
		return persistence.Gap{Kind: g.Kind, Stream: g.Stream, First: g.First, Last: g.Last}
	})
}

func TestOutageOfPostgres(t *testing.T) {
	t.Parallel()
	server, a := pgtest.Start(t), newStreams(t).replica("a")
	h := openHistory(t, server.URL(), project.Options{}).follow(a.streams)
	a.report(joined(1, 1))
	write := a.accept(alert(1, "Before"))
	h.level()

	server.Stop()
	a.report(write.confirmed(1), pws(queue.PWSRestart, 1, cell(1, 1)))
	a.accept(alert(2, "During"))
	testenv.Eventually(t, "the outage to show", func() bool {
		status := h.Status()
		return !status.Up && status.Lag == 2 && status.Problem != ""
	})
	server.Start()
	equal(t, "status", h.level().Status(), persistence.Status{Up: true, HeardUntil: h.now().Truncate(time.Microsecond)})
	equal(t, "counts", each.Of(h.warnings(persistence.WarningFilter{}), func(w persistence.Warning) persistence.Counts { return w.ENodeBs }),
		[]persistence.Counts{{Targeted: 1, Pending: 1}, {Targeted: 1, Confirmed: 1, Lost: 1}})
	equal(t, "incidents", h.count("site_incidents"), 2)
}

// The database goes back in time beneath a writer, as after a crash or a failover.
func TestLostCommitsAreAppliedAgain(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1))
	write := a.accept(alert(1, "Lost"))
	h.level()
	h.exec(`SELECT pg_advisory_xact_lock(x'63626777'::bigint); DELETE FROM cursors WHERE stream = 'jobs';
		DELETE FROM requests; DELETE FROM warnings; DELETE FROM ties; DELETE FROM site_outcomes; UPDATE projection SET revision = 0`)
	a.report(write.confirmed(1))
	equal(t, "counts", h.expect(write, persistence.StateBroadcasting, persistence.RoleStart).ENodeBs, persistence.Counts{Targeted: 1, Confirmed: 1})
}

// freezer relays to Postgres until it is armed and a client begins a COPY. Then it holds still, as a frozen client would.
type freezer struct{ armed, frozen atomic.Bool }

func (f *freezer) relay(t *testing.T, database string) string {
	config := must(pgconn.ParseConfig(database))(t)
	network, address := pgconn.NetworkAddress(config.Host, config.Port)
	listener := must(net.Listen("tcp", "127.0.0.1:0"))(t)
	var relaying sync.WaitGroup
	t.Cleanup(func() {
		_ = listener.Close()
		relaying.Wait()
	})
	relaying.Go(func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			relaying.Go(func() {
				defer client.Close()
				server, err := net.Dial(network, address)
				if err != nil {
					return
				}
				defer server.Close()
				relaying.Go(func() { _, _ = io.Copy(client, server); _ = client.Close() })
				f.forward(t, server, client)
			})
		}
	})
	return (&url.URL{
		Scheme: "postgres", User: url.UserPassword(config.User, config.Password),
		Host: listener.Addr().String(), Path: config.Database, RawQuery: "sslmode=disable",
	}).String()
}

func (f *freezer) forward(t *testing.T, server io.Writer, client io.Reader) {
	buffer := make([]byte, 1<<16)
	for {
		n, err := client.Read(buffer)
		if f.armed.Load() && bytes.Contains(buffer[:n], []byte("PGCOPY")) {
			n = bytes.Index(buffer[:n], []byte("PGCOPY"))
			f.frozen.Store(true)
		}
		if _, writeErr := server.Write(buffer[:n]); err != nil || writeErr != nil {
			return
		}
		if f.frozen.Load() {
			<-t.Context().Done()
			return
		}
	}
}

func TestFrozenWriterIsReplaced(t *testing.T) {
	t.Parallel()
	database, a := pgtest.URL(t), newStreams(t).replica("a")
	var f freezer
	first := openHistory(t, f.relay(t, database), project.Options{}).follow(a.streams)
	a.report(joined(1, 1))
	first.level()

	f.armed.Store(true)
	write := a.accept(alert(1, "Frozen"))
	testenv.Eventually(t, "the writer to freeze within its transaction", f.frozen.Load)
	a.report(write.confirmed(1))
	second := openHistory(t, database, project.Options{}).follow(a.streams)
	equal(t, "counts", second.expect(write, persistence.StateBroadcasting, persistence.RoleStart).ENodeBs, persistence.Counts{Targeted: 1, Confirmed: 1})
}

func TestWriterCutOffFromNATSGivesWay(t *testing.T) {
	t.Parallel()
	database, a := pgtest.URL(t), newStreams(t).replica("a")
	own := a.reconnect()
	first := openHistory(t, database, project.Options{}).follow(own).level()
	second := openHistory(t, database, project.Options{}).follow(a.streams)
	own.queue.Close()
	second.warning(a.accept(alert(1, "Through the other")))
	testenv.Eventually(t, "the first to say why", func() bool {
		status := first.Status()
		return status.Up && strings.Contains(status.Problem, "cannot read the streams")
	})
}

func TestRecordsThatComeTwiceCountOnce(t *testing.T) {
	a, h := start(t)
	for range 2 {
		a.batches = 0
		a.report(joined(1, 1), pws(queue.PWSRestart, 1, cell(1, 1)))
	}
	write := a.store(a.accept(alert(1, "Once")))
	write.Deadline = time.Now().Add(-time.Second)
	a.store(write)
	h.expect(write, persistence.StateAccepted, persistence.RoleStart)
	equal(t, "incidents", h.count("site_incidents"), 2)
}

func TestUnreadableRecordsLeaveGaps(t *testing.T) {
	a, h := start(t)
	h.level().halt()
	h.exec(`ALTER TABLE warnings ADD CHECK (text <> 'Rejected')`)
	a.publish("cbgw.jobs", []byte("\x00\xff"))
	a.publish("cbgw.events", []byte(`{"v":99}`))
	undecodable := a.receive(alert(1, "Cut short"))
	undecodable.PDU = undecodable.PDU[:5]
	a.store(undecodable)
	before := a.accept(alert(2, "Before"))
	a.accept(alert(3, "Rejected"))
	after := a.accept(alert(4, "After"))

	equal(t, "warnings", ids(h.follow(a.streams).warnings(persistence.WarningFilter{})), []persistence.ID{after.id(), before.id()})
	equal(t, "gaps", h.gaps(), []persistence.Gap{
		{Kind: persistence.GapUnreadable, Stream: "jobs", First: 4, Last: 4}, {Kind: persistence.GapUnreadable, Stream: "jobs", First: 2, Last: 2},
		{Kind: persistence.GapUnreadable, Stream: "events", First: 1, Last: 1}, {Kind: persistence.GapUnreadable, Stream: "jobs", First: 1, Last: 1},
	})
	equal(t, "status", h.Status(), persistence.Status{Up: true, Gaps: 4, HeardUntil: h.now().Truncate(time.Microsecond)})
}

func (s *streams) configure(name string, change func(*jetstream.StreamConfig)) jetstream.StreamConfig {
	config := must(s.js.Stream(s.t.Context(), name))(s.t).CachedInfo().Config
	change(&config)
	return config
}

func TestStreamRetentionLeavesAGap(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1))
	h.level().halt()
	for n := range uint32(3) {
		a.report(joined(n+2, 1))
	}
	must(a.js.UpdateStream(t.Context(), a.configure("CBGW_EVENTS", func(c *jetstream.StreamConfig) { c.MaxMsgs = 1 })))(t)
	equal(t, "gaps", h.follow(a.streams).gaps(), []persistence.Gap{{Kind: persistence.GapExpired, Stream: "events", First: 2, Last: 3}})
	equal(t, "eNodeBs", h.overview().KnownENodeBs, 2)
}

func TestReplacedStreamIsReadFromItsStart(t *testing.T) {
	a, h := start(t)
	a.accept(alert(1, "Old"))
	old := a.accept(alert(2, "Old too"))
	h.level()

	b := newStreams(t).replica("a")
	fresh := b.accept(alert(3, "New"))
	b.accept(stop(2))
	h.follow(b.streams)
	testenv.Eventually(t, "the new stream's jobs", func() bool { return h.count("requests") == 4 })
	h.expect(fresh, persistence.StateAccepted, persistence.RoleStart)
	h.expect(old, persistence.StateStopped, persistence.RoleStart, persistence.RoleStop)
	equal(t, "gaps", h.gaps(), []persistence.Gap{{Kind: persistence.GapReplaced, Stream: "events", First: 1}, {Kind: persistence.GapReplaced, Stream: "jobs", First: 3}})
}

// A stream restored from a backup has its old epoch, and may grow past the cursor before the history looks.
func TestRewoundStreamSkipsNothing(t *testing.T) {
	a, h := start(t)
	a.accept(alert(1, "Not in the backup"))
	h.level().halt()
	config := a.configure("CBGW_JOBS", func(*jetstream.StreamConfig) {})
	if err := a.js.DeleteStream(t.Context(), config.Name); err != nil {
		t.Fatal(err)
	}
	must(a.js.CreateStream(t.Context(), config))(t)
	first := a.accept(alert(2, "Under a used sequence"))
	a.accept(alert(3, "Past the cursor"))

	h.follow(a.reconnect())
	h.warning(first)
	equal(t, "gaps", h.gaps(), []persistence.Gap{{Kind: persistence.GapReplaced, Stream: "jobs", First: 2}})
}

func TestOutcomeFollowsItsJobWhateverTheStamps(t *testing.T) {
	t.Parallel()
	a := newStreams(t).replica("a")
	write := a.receive(alert(1, "From a leader whose clock is ahead"))
	write.sequence = 1
	a.report(joined(1, 1), write.confirmed(1))
	a.store(write)
	openHistory(t, pgtest.URL(t), project.Options{}).follow(a.streams).expect(write, persistence.StateBroadcasting, persistence.RoleStart)
}

func TestOneSpanForEachRequest(t *testing.T) {
	t.Parallel()
	spans, a := tracetest.NewSpanRecorder(), newStreams(t).replica("a")
	h := openHistory(t, pgtest.URL(t), project.Options{TracerProvider: sdktrace.NewTracerProvider(sdktrace.WithSpanProcessor(spans))}).follow(a.streams)
	write := a.accept(alert(1, "Traced"))
	for n := range uint32(5) {
		a.report(joined(n, 1), caughtUp(write.confirmed(n)))
		h.level()
	}
	a.report(a.receive(alert(2, "Refused")).refused(sbcap.CauseTrackingAreaNotValid, "unknown"))
	h.level().halt()
	equal(t, "spans", each.Of(spans.Ended(), func(s sdktrace.ReadOnlySpan) string { return s.Name() + " in " + s.Parent().TraceID().String() }),
		[]string{"history.write in " + traceID, "history.write in " + traceID})
}

func TestRetention(t *testing.T) {
	t.Parallel()
	a := newStreams(t).replica("a")
	h := openHistory(t, pgtest.URL(t), project.Options{Retention: time.Hour}).follow(a.streams)
	a.report(joined(1, 1), joined(2, 2), left(2), cbcEvent(queue.Connected, cbcAddress))
	live, stopped, finished := a.accept(alert(1, "Live")), a.accept(alert(2, "Stopped")), a.accept(exclusive(3, "Finished"))
	a.report(live.confirmed(1), stopped.confirmed(1), finished.confirmed(1), a.receive(alert(4, "Refused")).refused(sbcap.CauseSemanticError, ""))
	a.accept(stop(2))
	a.accept(stop(1, 2))
	rows := func(want string) {
		t.Helper()
		h.follow(a.streams) // a writer prunes when its turn begins
		testenv.Eventually(t, want, func() bool {
			var got string
			err := h.db.Readers.QueryRow(t.Context(), `SELECT format('%s warnings, %s requests, %s outcomes, %s incidents, %s eNodeBs, %s runs',
				(SELECT count(*) FROM warnings), (SELECT count(*) FROM requests), (SELECT count(*) FROM site_outcomes),
				(SELECT count(*) FROM site_incidents), (SELECT count(*) FROM sites), (SELECT count(*) FROM runs))`).Scan(&got)
			return err == nil && got == want
		})
	}
	rows("4 warnings, 6 requests, 6 outcomes, 3 incidents, 2 eNodeBs, 1 runs")
	h.after(65 * time.Minute)
	rows("2 warnings, 3 requests, 4 outcomes, 0 incidents, 2 eNodeBs, 1 runs")
	h.after(1000 * time.Hour)
	rows("1 warnings, 2 requests, 2 outcomes, 0 incidents, 0 eNodeBs, 0 runs")
	h.expect(live, persistence.StateBroadcasting, persistence.RoleStart, persistence.RolePartialStop)

	a.report(joined(1, 1))
	h.at(0).expect(a.accept(alert(2, "A new life")), persistence.StateAccepted, persistence.RoleStart)
}

func TestDamagedRecordsAreSteppedOver(t *testing.T) {
	a, h := start(t)
	h.level().halt()
	config := a.configure("CBGW_JOBS", func(c *jetstream.StreamConfig) { c.DenyDelete = false })
	if err := a.js.DeleteStream(t.Context(), config.Name); err != nil {
		t.Fatal(err)
	}
	stream := must(a.js.CreateStream(t.Context(), config))(t)
	var jobs []*job
	for serial := range cbs.SerialNumber(5) {
		jobs = append(jobs, a.accept(alert(serial, "One of five")))
	}
	for _, sequence := range []uint64{2, 3, 5} {
		if err := stream.DeleteMsg(t.Context(), sequence); err != nil {
			t.Fatal(err)
		}
	}
	equal(t, "warnings", ids(h.follow(a.streams).warnings(persistence.WarningFilter{})), []persistence.ID{jobs[3].id(), jobs[0].id()})
	h.follow(a.streams).expect(a.accept(alert(6, "After the last")), persistence.StateAccepted, persistence.RoleStart)
	equal(t, "gaps", h.gaps(), []persistence.Gap{{Kind: persistence.GapUnreadable, Stream: "jobs", First: 5, Last: 5}, {Kind: persistence.GapUnreadable, Stream: "jobs", First: 2, Last: 3}})
}
