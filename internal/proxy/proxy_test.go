package proxy

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"cbgw/cbs"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/vectors"
	"cbgw/internal/wire/transport"
	"cbgw/ngap"
	"cbgw/optional"
	"cbgw/ran"
)

// TestProxy is one test because each may have to boot a guest.
func TestProxy(t *testing.T) {
	if !testenv.KernelSCTP(t) {
		return
	}
	defer goleak.VerifyNone(t)
	for name, test := range map[string]func(*testing.T){
		"real peers' PDUs pass unchanged":             testRealPeers,
		"only warnings and Kills reach the site":      testOnlyWarnings,
		"answers and reports find their way":          testAnswers,
		"a gateway that returns is told the updates":  testUpdates,
		"a second Setup starts afresh":                testSecondSetup,
		"a site's newer association takes over":       testNewerAssociation,
		"a large warning is dropped and reported":     testLargeWarning,
		"a late warning is dropped, but no Kill":      testLateWarning,
		"a stalled gateway is dialled again":          testStalledGateway,
		"a stalled end loses nothing and stops none":  testStalledEnd,
		"a PDU past the limit ends only its own site": testOversized,
		"the last messages precede the SHUTDOWN":      testEndings,
		"sites are turned away":                       testRefusals,
	} {
		t.Run(name, test)
	}
}

func testRealPeers(t *testing.T) {
	r := newRig(t, func(p *Proxy) { p.settings.CoreSource = must(transport.ParseAddress("127.0.0.8/127.0.0.9:0")) })
	site, core := r.dial(), r.accept(r.core)
	if got := core.RemoteAddr().Addr().String(); got != "127.0.0.8" {
		t.Errorf("the core sees the proxy at %s", got)
	}
	unreadable := vectors.Captured{Name: "noise", Stream: 4, PPID: 0x3c000000, PDU: []byte{0xff}}
	for _, c := range append(vectors.Peers(t, "PPID"), unreadable) {
		from, to := site, core
		if strings.HasSuffix(c.Peer, "AMF") || strings.HasPrefix(c.Peer, "free5GC") {
			from, to = core, site
		}
		if err := from.Send(transport.Message{Data: c.PDU, Stream: c.Stream, PPID: transport.PPID(c.PPID)}); err != nil {
			t.Fatal(err)
		}
		if got := to.next(); !bytes.Equal(got.Data, c.PDU) || got.Stream != c.Stream || uint32(got.PPID) != c.PPID {
			t.Errorf("%s's %s came as %x on stream %d with PPID %d", c.Peer, c.Name, got.Data, got.Stream, got.PPID)
		}
	}
}

func testOnlyWarnings(t *testing.T) {
	r := newRig(t)
	e := r.connect(1)
	for _, pdu := range [][]byte{subscriber(1, 50), {0xff}, acceptance(t), ng(&ngap.ErrorIndication{}), ng(&ngap.NGReset{})} {
		e.gateways[0].send(pdu)
	}
	cross(e.gateways[0], e.site, ngWarning(1, 100))
	cross(e.gateways[1], e.site, ng(&ngap.PWSCancelRequest{Reference: reference(1)}))
	e.converse()

	r.awaitMetric(`cbgw_proxy_sites 1`)
	r.awaitMetric(`cbgw_proxy_site_gateways{site="001-01:gnb32:1"} 2`)
	r.awaitMetric(`cbgw_proxy_messages_total{from="gateway",to="site"} 2`)
	r.awaitMetric(`cbgw_proxy_messages_total{from="site",to="core"} 2`)
	for i := range r.gateways {
		_ = r.gateways[i].Close()
		e.gateways[i].Close()
	}
	r.awaitMetric(`cbgw_proxy_site_gateways{site="001-01:gnb32:1"} 0`)
	if got := r.get("/healthz") + r.get("/readyz"); got != "ok\nok\n" {
		t.Errorf("without gateways the probes say %q", got)
	}
	e.site.Close()
	r.awaitMetric(`cbgw_proxy_sites 0`)
}

func testAnswers(t *testing.T) {
	e := newRig(t).connect(1)
	a, b := e.gateways[0], e.gateways[1]
	written := ng(&ngap.WriteReplaceWarningResponse{Reference: reference(1)})
	cross(a, e.site, ngWarning(1, 100))
	cross(e.core, e.site, ngWarning(1, 100))
	e.site.send(written)
	e.site.send(written)
	a.expect(written)
	e.core.expect(written)

	cross(b, e.site, ng(&ngap.PWSCancelRequest{Reference: reference(1)}))
	cross(e.site, b, ng(&ngap.ErrorIndication{Diagnostics: ngap.Diagnostics{Procedure: optional.Of(ngap.ProcedurePWSCancel)}}))

	site, _ := NGAP.siteOf(e.setup)
	failure := ng(&ngap.PWSFailureIndication{Site: site, Cells: []ran.CGI{{PLMN: site.PLMN, NR: true}}})
	e.site.send(failure)
	for _, to := range []end{a, b, e.core} {
		to.expect(failure)
	}
}

func testUpdates(t *testing.T) {
	r := newRig(t)
	e := r.connect(1)
	refused, accepted := ng(&ngap.RANConfigurationUpdate{Name: "refused"}), ng(&ngap.RANConfigurationUpdate{Name: "accepted"})
	cross(e.site, e.core, refused)
	cross(e.core, e.site, ng(&ngap.RANConfigurationUpdateFailure{}))
	cross(e.site, e.core, accepted)
	cross(e.core, e.site, ng(&ngap.RANConfigurationUpdateAcknowledge{}))
	e.gateways[0].expect(accepted)

	e.gateways[0].Close()
	cross(r.acceptAtGateway(0, e.setup, accepted), e.site, ngWarning(1, 100))
}

func testSecondSetup(t *testing.T) {
	r := newRig(t)
	e := r.connect(1)
	cross(e.site, e.core, setupOf(t, 2))
	e.gateways[0].expectEnd(io.EOF)
	cross(e.core, e.site, acceptance(t))
	cross(r.acceptAtGateway(0, setupOf(t, 2)), e.site, ngWarning(1, 100))
	r.awaitMetric(`cbgw_proxy_sites 1`)
}

func testNewerAssociation(t *testing.T) {
	r := newRig(t)
	older, newer := r.connect(1), r.connect(1)
	older.gateways[0].expectEnd(io.EOF)
	older.converse()
	cross(newer.gateways[0], newer.site, ngWarning(1, 100))
	r.awaitMetric(`cbgw_proxy_site_gateways{site="001-01:gnb32:1"} 2`)
	newer.site.Close()
	r.awaitMetric(`cbgw_proxy_site_gateways{site="001-01:gnb32:1"} 0`)
}

func (e end) expectDropNotice(serial cbs.SerialNumber) {
	e.t.Helper()
	message, err := ngap.Unmarshal(e.next().Data)
	notice, ok := message.(*ngap.ErrorIndication)
	if !ok || notice.SerialNumber != optional.Of(serial) || notice.Diagnostics.Procedure != optional.Of(ngap.ProcedureWriteReplaceWarning) {
		e.t.Fatalf("got %+v and %v, want an Error Indication about serial number %d", message, err, serial)
	}
}

func testLargeWarning(t *testing.T) {
	largest := ngWarning(2, 8000)
	r := newRig(t, func(p *Proxy) { p.settings.MaxWarningSize = int64(len(largest)) })
	e := r.connect(1)
	e.gateways[0].send(ngWarning(1, 8001))
	e.gateways[0].expectDropNotice(1)
	cross(e.gateways[0], e.site, largest)
	cross(e.core, e.site, ngWarning(3, 9000)) // the core's is not the proxy's to judge
	r.awaitMetric(`cbgw_proxy_dropped_total{reason="too_large"} 1`)
}

// A burst is more than every socket on the way holds.
const burstCount, burstSize = 200, 30_000

// burst returns once the messages, which nobody reads yet, have backed up to their sender.
func burst(from end) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		for i := range uint32(burstCount) {
			_ = from.Send(transport.Message{Data: subscriber(i, burstSize), Stream: 1}) // the reader misses what fails
		}
	}()
	from.t.Cleanup(func() {
		from.Close()
		<-done
	})
	fullFor := 0
	testenv.Eventually(from.t, "the proxy to stop reading", func() bool {
		if fullFor++; from.HasRoom(burstSize) {
			fullFor = 0
		}
		return fullFor > 10
	})
}

func testLateWarning(t *testing.T) {
	r := newRig(t, func(p *Proxy) { p.maxWait = 500 * time.Millisecond })
	e := r.connect(1)
	burst(e.core)
	cancel := ng(&ngap.PWSCancelRequest{Reference: reference(9)})
	e.gateways[1].send(cancel)
	e.gateways[0].send(ngWarning(1, 100))
	e.gateways[0].expectDropNotice(1)
	r.awaitMetric(`cbgw_proxy_dropped_total{reason="too_late"} 1`)

	var others [][]byte
	for range burstCount + 1 {
		if pdu := e.site.next().Data; len(pdu) != burstSize {
			others = append(others, pdu)
		}
	}
	if !slices.EqualFunc(others, [][]byte{cancel}, bytes.Equal) {
		t.Errorf("besides the subscribers' messages the site got %x, want only the cancel", others)
	}
	e.converse()
}

func testStalledGateway(t *testing.T) {
	r := newRig(t)
	e := r.connect(1)
	restart := append([]byte{0, byte(ngap.ProcedurePWSRestartIndication), 0x40}, make([]byte, burstSize)...)
	for range 50 { // which neither gateway reads
		cross(e.site, e.core, restart)
	}
	e.converse()
	r.acceptAtGateway(0, e.setup)
}

func testStalledEnd(t *testing.T) {
	r := newRig(t)
	stalled, bystander := r.connect(1), r.connect(2)
	burst(stalled.core)
	burst(stalled.site)
	bystander.converse()
	cross(bystander.gateways[0], bystander.site, ngWarning(1, 100))
	for _, reader := range []end{stalled.site, stalled.core} {
		for i := range uint32(burstCount) {
			reader.expect(subscriber(i, burstSize))
		}
	}
}

func testOversized(t *testing.T) {
	r := newRig(t)
	e, bystander := r.connect(1), r.connect(2)
	if err := e.site.Send(transport.Message{Data: subscriber(1, transport.DefaultMaxMessage)}); err != nil {
		testenv.Missing(t, "net.core.wmem_max of 1 MiB: "+err.Error())
	}
	e.core.expect(subscriber(1, transport.DefaultMaxMessage))
	e.site.send(subscriber(2, transport.DefaultMaxMessage+1))
	e.site.expectEnd(io.EOF)
	e.core.expectEnd(io.EOF)
	bystander.converse()
}

func testEndings(t *testing.T) {
	r := newRig(t)
	first, second, third := r.connect(1), r.connect(2), r.connect(3)
	for _, pair := range [][2]end{{first.site, first.core}, {second.core, second.site}} {
		goes, stays := pair[0], pair[1]
		for i := range uint32(20) {
			goes.send(subscriber(i, 1000))
		}
		goes.Close()
		for i := range uint32(20) {
			stays.expect(subscriber(i, 1000))
		}
		stays.expectEnd(io.EOF)
	}
	first.gateways[0].expectEnd(io.EOF)

	r.stop()
	for _, e := range []end{third.site, third.core, third.gateways[1]} {
		e.expectEnd(io.EOF)
	}
}

func testRefusals(t *testing.T) {
	r := newRig(t, func(p *Proxy) { p.settings.MaxSites = 1 })
	stranger := transport.RawOptions{Source: must(transport.ParseAddress("127.0.0.2:0"))}
	if c, err := transport.DialRaw(t.Context(), r.Addr(), stranger); err == nil {
		own(t, c).expectEnd(transport.ErrLost)
	}
	r.awaitMetric(`cbgw_proxy_refused_total{reason="not_allowed"} 1`)

	r.connect(1)
	r.dial().expectEnd(io.EOF)
	r.awaitMetric(`cbgw_proxy_refused_total{reason="too_many"} 1`)

	r = newRig(t)
	_ = r.core.Close()
	r.dial().expectEnd(io.EOF)
	r.awaitMetric(`cbgw_proxy_refused_total{reason="core_down"} 1`)
}
