package gateway_test

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"cbgw/cbs"
	"cbgw/internal/config"
	"cbgw/internal/node"
	"cbgw/internal/testenv"
	"cbgw/internal/wire/transport"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/s1ap"
	"cbgw/sbcap"
)

var home = ran.PLMN{0x00, 0xf1, 0x10}

// lab is a whole replica with real NATS, and peers that the test scripts message by message.
type lab struct {
	testing.TB
	*node.Node
	stop func()
}

func newLab(t testing.TB, edits ...func(*config.Config)) *lab {
	t.Helper()
	c := config.Default()
	c.PLMNs, c.MMEGroup, c.MMECode = []ran.PLMN{home}, 2, 1
	c.DataDir, c.DatabaseURL, c.HTTPListen = t.TempDir(), config.None, "127.0.0.1:0"
	c.SBcAPListen, c.S1APListen = addresses("mem://"+queue.NewID().String()), addresses("mem://"+queue.NewID().String())
	for _, edit := range edits {
		edit(&c)
	}
	ctx, cancel := context.WithCancel(t.Context())
	n, err := node.Start(ctx, c, node.Options{})
	if err != nil {
		t.Fatal(err)
	}
	l := &lab{t, n, func() {
		cancel()
		if err := n.Wait(); err != nil {
			t.Error(err)
		}
	}}
	t.Cleanup(l.stop)
	if err := n.WaitReady(ctx); err != nil {
		t.Fatal(err)
	}
	return l
}

func addresses(text string) []transport.Address {
	address, err := transport.ParseAddress(text)
	if err != nil {
		panic(err)
	}
	return []transport.Address{address}
}

// metric returns the value of one series, written as Prometheus writes it.
func (l *lab) metric(series string) float64 {
	l.Helper()
	response, err := http.Get(l.HTTP() + "/metrics")
	if err != nil {
		l.Fatal(err)
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	for line := range strings.Lines(string(body)) {
		if text, ok := strings.CutPrefix(strings.TrimSpace(line), series+" "); ok {
			value, _ := strconv.ParseFloat(text, 64)
			return value
		}
	}
	return -1
}

func (l *lab) awaitMetric(series string, want float64) {
	l.Helper()
	testenv.Eventually(l, series+" to be "+strconv.FormatFloat(want, 'g', -1, 64), func() bool { return l.metric(series) == want })
}

// peer is one end of an association that speaks M.
type peer[M any] struct {
	testing.TB
	transport.Conn
	encode func([]byte, M) ([]byte, error)
	decode func([]byte) (M, error)
}

type (
	cbcPeer struct{ peer[sbcap.Message] }
	enbPeer struct {
		peer[s1ap.Message]
		id ran.ENBID
	}
)

func (l *lab) dial(address transport.Address, ppid transport.PPID) transport.Conn {
	l.Helper()
	conn, err := transport.Dial(l.Context(), address, transport.Options{PPID: ppid})
	if err != nil {
		l.Fatal(err)
	}
	return conn
}

func (l *lab) cbc() cbcPeer {
	p := cbcPeer{peer[sbcap.Message]{l, l.dial(l.SBcAP()[0], transport.SBcAP), sbcap.Append, sbcap.Unmarshal}}
	l.Cleanup(p.Abort)
	return p
}

// association is an eNodeB that has not set up yet.
func (l *lab) association(number uint32) enbPeer {
	return enbPeer{peer[s1ap.Message]{l, l.dial(l.S1AP()[0], transport.S1AP), s1ap.Append, s1ap.Unmarshal}, ran.ENBID{PLMN: home, Number: number}}
}

func (l *lab) enb(number uint32, tac ran.TAC) enbPeer {
	l.Helper()
	e := l.association(number)
	l.Cleanup(e.Abort)
	is[*s1ap.S1SetupResponse](l, e.setUp(tac))
	return e
}

func serving(tac ran.TAC) []s1ap.SupportedTA {
	return []s1ap.SupportedTA{{TAC: tac, PLMNs: []ran.PLMN{home}}}
}

func (e enbPeer) setUp(tac ran.TAC) s1ap.Message {
	e.Helper()
	return e.ask(&s1ap.S1SetupRequest{ENB: e.id, SupportedTAs: serving(tac)})
}

func (e enbPeer) cell() ran.ECGI { return ran.ECGI{PLMN: home, Cell: ran.CellID(e.id.Number << 8)} }

func (e enbPeer) confirm(serial cbs.SerialNumber) {
	e.send(&s1ap.WriteReplaceWarningResponse{Reference: reference(serial), Completed: ran.Report{Cells: []ran.CellCount{{Cell: e.cell().CGI()}}}})
}

// gets expects the next message to be a warning.
func (e enbPeer) gets(serial cbs.SerialNumber) {
	e.Helper()
	same(e, is[*s1ap.WriteReplaceWarningRequest](e, e.receive()).Reference, reference(serial))
}

func (p peer[M]) send(message M) {
	p.Helper()
	pdu, err := p.encode(nil, message)
	if err == nil {
		err = p.Send(pdu)
	}
	if err != nil {
		p.Fatal(err)
	}
}

func (p peer[M]) read() ([]byte, error) {
	defer time.AfterFunc(testenv.Patience, p.Abort).Stop()
	return p.Receive()
}

func (p peer[M]) receive() M {
	p.Helper()
	pdu, err := p.read()
	if err != nil {
		p.Fatal(err)
	}
	message, err := p.decode(pdu)
	if err != nil {
		p.Fatal(err)
	}
	return message
}

func (p peer[M]) ask(message M) M {
	p.Helper()
	p.send(message)
	return p.receive()
}

// isDropped expects the gateway to end the association with nothing more said.
func (p peer[M]) isDropped() {
	p.Helper()
	if pdu, err := p.read(); err == nil || errors.Is(err, net.ErrClosed) {
		p.Fatalf("got %x, %v; want the association to end", pdu, err)
	}
}

func (c cbcPeer) write(request *sbcap.WriteReplaceWarningRequest, want sbcap.Cause) {
	c.Helper()
	same(c, is[*sbcap.WriteReplaceWarningResponse](c, c.ask(request)).Cause, want)
}

func (c cbcPeer) stop(request *sbcap.StopWarningRequest) {
	c.Helper()
	same(c, is[*sbcap.StopWarningResponse](c, c.ask(request)).Cause, sbcap.CauseMessageAccepted)
}

func reference(serial cbs.SerialNumber) cbs.Reference {
	return cbs.Reference{MessageID: 4380, SerialNumber: serial}
}

func warning(serial cbs.SerialNumber) *sbcap.WriteReplaceWarningRequest {
	return &sbcap.WriteReplaceWarningRequest{
		Reference: reference(serial), RepetitionPeriod: 5, Concurrent: true, DCS: optional.Of[cbs.DCS](0x0f), Content: []byte("not CB data"),
	}
}

func is[T any](t testing.TB, message any) T {
	t.Helper()
	typed, ok := message.(T)
	if !ok {
		t.Fatalf("got %T %+v, want %T", message, message, typed)
	}
	return typed
}

func same[T any](t testing.TB, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmp.Exporter(func(reflect.Type) bool { return true })); diff != "" {
		t.Fatalf("(-want +got):\n%s", diff)
	}
}
