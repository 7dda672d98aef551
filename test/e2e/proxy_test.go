package e2e

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"cbgw/cbs"
	"cbgw/internal/cbc"
	"cbgw/internal/each"
	"cbgw/internal/emulator/ue"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/vectors"
	"cbgw/internal/wire/ie"
	"cbgw/internal/wire/transport"
	"cbgw/ngap"
	"cbgw/ran"
	"cbgw/sbcap"
)

// TestProxy is one test because each may have to boot a guest.
func TestProxy(t *testing.T) {
	if !testenv.KernelSCTP(t) {
		return
	}
	t.Run("osmo-cbc warns a 5G handset", testOsmoCBCToNR)
	t.Run("subscribers outlast every gateway", testSubscribersOutlastGateways)
	t.Run("a dropped warning is recorded as failed", testDroppedWarning)
}

var tenStreams = transport.RawOptions{Streams: transport.Streams{In: 10, Out: 10}}

// A proxy is `cbgw proxy ngap` before a stand-in core, which accepts every
// Setup as Open5GS does, and sends any other message back.
type proxy struct {
	*process
	address transport.Address
	url     string
}

func startProxy(t *testing.T, gateways []*gateway, flags ...string) *proxy {
	p := &proxy{address: must(transport.ParseAddress(freeAddress(t))), url: "http://" + freeAddress(t)}
	core := must(transport.ListenRaw(must(transport.ParseAddress("127.0.0.1:0")), tenStreams))
	acceptance := vectors.Peers(t, "Open5GS", "NGSetupResponse")[0].PDU
	t.Cleanup(func() { _ = core.Close() })
	go func() {
		for site, err := core.Accept(); err == nil; site, err = core.Accept() {
			go beCore(site, acceptance)
		}
	}()

	addresses := each.Of(gateways, func(g *gateway) string { return g.ngap.String() })
	p.process = start(t, command(t, append([]string{
		"proxy", "ngap", "--listen", p.address.String(), "--core", core.Addr().String(),
		"--gateway", strings.Join(addresses, ","), "--http-listen", strings.TrimPrefix(p.url, "http://"),
	}, flags...)...))
	p.await("the proxy is ready", func() bool {
		_, err := get(p.url + "/readyz")
		return err == nil
	})
	return p
}

func beCore(site transport.RawConn, acceptance []byte) {
	defer site.Close()
	for m, err := site.Receive(); err == nil; m, err = site.Receive() {
		if ie.Open(m.Data).Procedure == ngap.ProcedureNGSetup {
			m.Data = acceptance
		}
		_ = site.Send(m) // the site misses what fails
	}
}

// awaitGateways waits until the proxy's one site has that many.
func (p *proxy) awaitGateways(count int) {
	p.t.Helper()
	p.await(fmt.Sprint("the site has ", count, " gateways"), func() bool {
		page, _ := get(p.url + "/metrics")
		_, series, _ := strings.Cut(string(page), "\ncbgw_proxy_site_gateways{")
		sample, _, _ := strings.Cut(series, "\n")
		return strings.HasSuffix(sample, fmt.Sprint("} ", count))
	})
}

func (p *proxy) startGNodeB(t *testing.T) *site {
	s := startSite(t, ran.GNodeB, 1, must(ran.ParseTAI("001-01:7")), &gateway{ngap: p.address})
	p.awaitGateways(1)
	return s
}

// The requests are osmo-cbc's own octets: LTE, with no area, under PPID 0.
func testOsmoCBCToNR(t *testing.T) {
	g := startGateway(t, gatewayOptions{kernel: true, ng: true, flags: []string{"--copy-to-nr", "everywhere"}})
	gnb := startProxy(t, []*gateway{g}).startGNodeB(t)
	send := func(c vectors.Captured) cbs.Reference {
		return replay(t, g, record{Name: c.Name, Hex: hex.EncodeToString(c.PDU), Note: "PPID 0"})
	}

	writes := vectors.Peers(t, "osmo-cbc", "Write-Replace")
	earthquake, presidential := send(writes[0]), send(writes[1])
	if alert := gnb.awaitAlert(earthquake); alert.Kind != ue.Primary || !alert.Cell.NR {
		t.Errorf("for the earthquake the handset shows %+v", alert)
	}
	if alert := gnb.awaitAlert(presidential); alert.Text.Body != "Test from osmo-cbc" || !alert.Cell.NR {
		t.Errorf("the handset shows %+v", alert)
	}

	onAir := []cbs.Reference{earthquake, presidential}
	for _, stop := range vectors.Peers(t, "osmo-cbc", "Stop") {
		for _, warning := range onAir {
			if !gnb.onAir(warning) {
				t.Errorf("%s has ended before its Stop", cbc.Name(warning))
			}
		}
		stopped := send(stop)
		testenv.Eventually(t, "the cancel to end "+cbc.Name(stopped), func() bool { return !gnb.onAir(stopped) })
		onAir = slices.DeleteFunc(onAir, func(warning cbs.Reference) bool { return warning == stopped })
	}
	if len(onAir) > 0 {
		t.Errorf("%v were never stopped", onAir)
	}
}

// A subscriber keeps a few numbered messages on their way to the core and back.
type subscriber struct {
	returned, warnings atomic.Int64
}

func (s *subscriber) talk(site transport.RawConn) error {
	const inFlight = 4
	send := func(number int64) error {
		pdu := binary.BigEndian.AppendUint64([]byte{0, 46, 0x40}, uint64(number)) // an Uplink NAS Transport's envelope
		return site.Send(transport.Message{Data: pdu, PPID: transport.NGAP, Stream: 1})
	}
	for number := range int64(inFlight) {
		if err := send(number); err != nil {
			return err
		}
	}
	for {
		m, err := site.Receive()
		switch want := s.returned.Load(); {
		case err != nil:
			return err
		case m.Stream == 0:
			if ie.Open(m.Data).Procedure == ngap.ProcedureWriteReplaceWarning {
				s.warnings.Add(1)
			}
		case !bytes.HasSuffix(m.Data, binary.BigEndian.AppendUint64(nil, uint64(want))):
			return fmt.Errorf("got %x, want message %d", m.Data, want)
		default:
			s.returned.Add(1)
			time.Sleep(5 * time.Millisecond) // leaves the gateways some of the processor
			_ = send(want + inFlight)        // Receive tells why it failed
		}
	}
}

// warnGNodeBs returns the warning's reference once the gateway has accepted it.
func warnGNodeBs(t *testing.T, g *gateway, serial cbs.SerialNumber, text string) cbs.Reference {
	t.Helper()
	w := cbc.Warning{Reference: cbs.Reference{MessageID: 4370, SerialNumber: serial}, Text: text, Period: 10}
	response := must(dialCBC(t, g).Write(patient(t), must(cbc.Audience{Kind: ran.GNodeB}.Writes(w))[0]))
	if response.Cause != sbcap.CauseMessageAccepted {
		t.Fatalf("the warning was refused: %v", response.Cause)
	}
	return w.Reference
}

func testSubscribersOutlastGateways(t *testing.T) {
	options := gatewayOptions{kernel: true, ng: true}
	gateways := []*gateway{startGateway(t, options), startGateway(t, options)}
	p := startProxy(t, gateways)
	site := must(transport.DialRaw(patient(t), p.address, tenStreams))
	var running sync.WaitGroup
	defer running.Wait()
	defer site.Close()
	if err := site.Send(transport.Message{Data: vectors.Peers(t, "OCUDU", "NGSetupRequest")[0].PDU, PPID: transport.NGAP}); err != nil {
		t.Fatal(err)
	}
	var s subscriber
	talking, ended := context.WithCancelCause(t.Context())
	running.Go(func() { ended(s.talk(site)) })
	keepsTalking := func(while string) {
		t.Helper()
		goal := s.returned.Load() + 100
		testenv.Eventually(t, "messages to return while "+while, func() bool { return s.returned.Load() > goal || talking.Err() != nil })
		if talking.Err() != nil {
			t.Fatalf("while %s: %v", while, context.Cause(talking))
		}
	}

	p.awaitGateways(2)
	p.signal(syscall.SIGHUP)
	for _, g := range gateways {
		g.signal(syscall.SIGSTOP)
	}
	keepsTalking("every gateway is frozen")
	for _, g := range gateways {
		g.kill()
	}
	p.awaitGateways(0)
	keepsTalking("every gateway is dead")
	for _, g := range gateways {
		g.restart()
	}
	p.awaitGateways(2)
	warnGNodeBs(t, gateways[1], 0x10, "Test")
	testenv.Eventually(t, "the warning", func() bool { return s.warnings.Load() > 0 })
	for _, g := range gateways {
		g.interrupt()
	}
	keepsTalking("every gateway is stopped")

	p.interrupt()
	running.Wait()
	if err := context.Cause(talking); !errors.Is(err, io.EOF) {
		t.Errorf("when the proxy stopped, the site saw %v, want a SHUTDOWN", err)
	}
}

func testDroppedWarning(t *testing.T) {
	g := startGateway(t, gatewayOptions{kernel: true, ng: true})
	p := startProxy(t, []*gateway{g}, "--max-warning-size=1KiB")
	gnb := p.startGNodeB(t)
	long := warnGNodeBs(t, g, 0x10, strings.Repeat("x", 1300))
	gnb.awaitAlert(warnGNodeBs(t, g, 0x20, "Test"))
	if gnb.starts(long) > 0 {
		t.Error("the site was sent a warning above the limit")
	}
	g.await("one failure and one confirmation", func() bool {
		page, _ := get(g.url + "/metrics")
		return bytes.Contains(page, []byte(`outcomes_total{procedure="write",result="failed"} 1`)) && bytes.Contains(page, []byte(`outcomes_total{procedure="write",result="confirmed"} 1`))
	})
}
