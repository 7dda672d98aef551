package listener

import (
	"context"
	"log/slog"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus"

	"cbgw/internal/gateway/metrics"
	"cbgw/internal/testenv"
	"cbgw/internal/wire/transport"
)

func TestAPeerThatLeavesTheAllowListIsDroppedAndTheLogNamesTheSetting(t *testing.T) {
	for name, setting := range map[metrics.Interface]string{metrics.SBcAP: "cbc-allow", metrics.S1AP: "enb-allow", metrics.NGAP: "enb-allow"} {
		t.Run(string(name), func(t *testing.T) {
			log := must(os.Create(filepath.Join(t.TempDir(), "log")))
			defer log.Close()
			l := must(Listen(Options{
				Name: name, Addresses: []transport.Address{must(transport.ParseAddress("mem://" + t.Name()))}, Limit: 9,
				Allow:  []netip.Prefix{netip.MustParsePrefix("127.0.0.0/8")},
				Logger: slog.New(slog.NewTextHandler(log, nil)), Metrics: metrics.New(prometheus.NewRegistry()).Peers[name],
			}))
			defer l.Close()
			go l.Serve(t.Context(), echo, func(err error) { t.Error(err) })

			dial := func() (transport.Conn, error) {
				return transport.Dial(t.Context(), l.Addresses()[0], transport.Options{})
			}
			peer := must(dial())
			l.SetAllow([]netip.Prefix{netip.PrefixFrom(peer.LocalAddr().Addr(), 32)})
			if !echoes(peer) {
				t.Fatal("a peer that is still allowed is not served")
			}
			l.SetAllow([]netip.Prefix{netip.MustParsePrefix("192.0.2.0/24")})
			if echoes(peer) {
				t.Fatal("a peer that is no longer allowed is still served")
			}
			if stranger, err := dial(); err == nil && echoes(stranger) {
				t.Fatal("a stranger is served")
			}
			testenv.Eventually(t, "two refusals that name "+setting, func() bool {
				return strings.Count(string(must(os.ReadFile(log.Name()))), "reason=not_allowed setting="+setting) == 2
			})
		})
	}
}

func echo(_ context.Context, a *Association) {
	for message, err := a.Receive(); err == nil; message, err = a.Receive() {
		_ = a.Send(message)
	}
}

func echoes(conn transport.Conn) bool {
	if conn.Send([]byte{1}) != nil {
		return false
	}
	_, err := conn.Receive()
	return err == nil
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
