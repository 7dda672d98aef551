package proxy

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"net/netip"
	"strings"
	"testing"
	"time"

	"cbgw/cbs"
	"cbgw/internal/config"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/vectors"
	"cbgw/internal/wire/transport"
	"cbgw/ngap"
)

var anyPort = must(transport.ParseAddress("127.0.0.1:0"))

func streams(n uint16) transport.RawOptions {
	return transport.RawOptions{Streams: transport.Streams{In: n, Out: n}}
}

// A rig is an NGAP proxy whose core and two gateways the test plays.
type rig struct {
	*Proxy
	t        testing.TB
	core     transport.RawListener
	gateways [2]transport.RawListener
	address  transport.Address // that sites dial
	stop     func()
}

func listen(t testing.TB, options transport.RawOptions) transport.RawListener {
	l := must(transport.ListenRaw(anyPort, options))
	t.Cleanup(func() { _ = l.Close() })
	return l
}

func proxySettingsFor(core transport.Address, gateways ...transport.Address) config.Proxy {
	return config.Proxy{
		Listen: anyPort, Core: core, Gateways: gateways, Allow: []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")},
		MaxSites: 1000, MaxWarningSize: 8 << 10, HTTPListen: "127.0.0.1:0",
	}
}

func newPeers(t testing.TB) *rig {
	return &rig{t: t, core: listen(t, streams(5)), gateways: [2]transport.RawListener{listen(t, streams(2)), listen(t, streams(2))}}
}

// newRig lets adjust change the proxy before it runs.
func newRig(t testing.TB, adjust ...func(*Proxy)) *rig {
	r := newPeers(t)
	settings := proxySettingsFor(r.core.Addr(), r.gateways[0].Addr(), r.gateways[1].Addr())
	r.Proxy = must(Listen(NGAP, settings, slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelWarn}))))
	r.address = r.Addr()
	for _, change := range adjust {
		change(r.Proxy)
	}
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan struct{})
	go func() {
		defer close(done)
		if err := r.Run(ctx); err != nil {
			t.Error(err)
		}
	}()
	r.stop = func() {
		cancel()
		<-done
	}
	t.Cleanup(r.stop)
	return r
}

// An end is the test's end of an association with the proxy.
type end struct {
	transport.RawConn
	t testing.TB
}

// own closes c when the test ends, or sooner if the test hangs on it.
func own(t testing.TB, c transport.RawConn) end {
	t.Cleanup(c.Close)
	if _, isTest := t.(*testing.T); isTest { // a benchmark may run for longer
		timer := time.AfterFunc(testenv.Patience, c.Close)
		t.Cleanup(func() { timer.Stop() })
	}
	return end{c, t}
}

func (r *rig) dial() end {
	return own(r.t, must(transport.DialRaw(r.t.Context(), r.address, streams(10))))
}

func (r *rig) accept(l transport.RawListener) end {
	defer time.AfterFunc(testenv.Patience, func() { _ = l.Close() }).Stop()
	return own(r.t, must(l.Accept()))
}

// ends are all the associations of one site that has set up.
type ends struct {
	site, core end
	gateways   [2]end
	setup      []byte
}

func acceptance(t testing.TB) []byte { return vectors.Peers(t, "Open5GS", "NGSetupResponse")[0].PDU }

// setupOf is UERANSIM's Setup, under another gNodeB's number.
func setupOf(t testing.TB, number uint32) []byte {
	const idOffset = 16
	setup := vectors.Peers(t, "UERANSIM", "NGSetupRequest")[0].PDU
	binary.BigEndian.PutUint32(setup[idOffset:], number)
	return setup
}

func (r *rig) connect(number uint32) *ends {
	r.t.Helper()
	e := &ends{site: r.dial(), core: r.accept(r.core), setup: setupOf(r.t, number)}
	cross(e.site, e.core, e.setup)
	cross(e.core, e.site, acceptance(r.t))
	for i := range r.gateways {
		e.gateways[i] = r.acceptAtGateway(i, e.setup)
	}
	return e
}

// acceptAtGateway expects the site's Setup and whatever follows it, and accepts the site.
func (r *rig) acceptAtGateway(i int, pdus ...[]byte) end {
	r.t.Helper()
	gateway := r.accept(r.gateways[i])
	for _, pdu := range pdus {
		gateway.expect(pdu)
	}
	gateway.send(acceptance(r.t))
	return gateway
}

func (r *rig) awaitMetric(line string) {
	r.t.Helper()
	testenv.Eventually(r.t, "the metric "+line, func() bool { return strings.Contains(r.get("/metrics"), "\n"+line+"\n") })
}

func (r *rig) get(path string) string {
	response, err := http.Get("http://" + r.HTTPAddr().String() + path)
	if err != nil {
		r.t.Fatal(err)
	}
	defer response.Body.Close()
	return string(must(io.ReadAll(response.Body)))
}

func (e end) send(pdu []byte) {
	if err := e.Send(transport.Message{Data: pdu, PPID: transport.NGAP}); err != nil {
		e.t.Error(err)
	}
}

func (e end) next() transport.Message {
	e.t.Helper()
	m, err := e.Receive()
	if err != nil {
		e.t.Fatal(err)
	}
	return m
}

func (e end) expect(want []byte) {
	e.t.Helper()
	if got := e.next().Data; !bytes.Equal(got, want) {
		e.t.Fatalf("got %d octets %.40x, want %d octets %.40x", len(got), got, len(want), want)
	}
}

func (e end) expectEnd(want error) {
	e.t.Helper()
	if m, err := e.Receive(); !errors.Is(err, want) {
		e.t.Fatalf("got %.40x and %v, want %v", m.Data, err, want)
	}
}

// cross also shows that nothing else was waiting at the far end.
func cross(from, to end, pdu []byte) {
	to.t.Helper()
	from.send(pdu)
	to.expect(pdu)
}

// converse has a subscriber's message go each way.
func (e *ends) converse() {
	e.site.t.Helper()
	cross(e.site, e.core, subscriber(1, 50))
	cross(e.core, e.site, subscriber(2, 50))
}

// subscriber is a numbered message that has an Uplink NAS Transport's envelope.
func subscriber(number uint32, size int) []byte {
	return append(binary.BigEndian.AppendUint32([]byte{0, 46, 0x40}, number), make([]byte, size-7)...)
}

func ng(m ngap.Message) []byte { return must(ngap.Append(nil, m)) }

func reference(serial cbs.SerialNumber) cbs.Reference {
	return cbs.Reference{MessageID: 4370, SerialNumber: serial}
}

func ngWarning(serial cbs.SerialNumber, size int) []byte {
	return ng(&ngap.WriteReplaceWarningRequest{Reference: reference(serial), Broadcasts: 1, Content: make([]byte, size)})
}
