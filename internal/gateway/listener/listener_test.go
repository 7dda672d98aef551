package listener

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"net/netip"
	"testing"

	"github.com/prometheus/client_golang/prometheus"

	"cbgw/internal/gateway/metrics"
	"cbgw/internal/wire/transport"
)

func TestOnlyAStrangerIsAborted(t *testing.T) {
	for why, want := range map[metrics.Rejection]error{metrics.NoSetup: io.EOF, metrics.TooMany: io.EOF, metrics.NotAllowed: transport.ErrLost} {
		t.Run(string(why), func(t *testing.T) {
			options := Options{
				Name: metrics.S1AP, Addresses: []transport.Address{must(transport.ParseAddress("mem://" + t.Name()))}, Limit: 1,
				Allow:  []netip.Prefix{netip.MustParsePrefix("127.0.0.0/8")},
				Logger: slog.New(slog.DiscardHandler), Metrics: metrics.New(prometheus.NewRegistry()).Peers[metrics.S1AP],
			}
			if why == metrics.TooMany {
				options.Limit = 0 // so that the listener itself rejects
			}
			l := must(Listen(options))
			defer l.Close()
			go l.Serve(t.Context(), func(_ context.Context, a *Association) { a.Reject(why) }, func(err error) { t.Error(err) })

			site := must(transport.Dial(t.Context(), l.Addresses()[0], transport.Options{}))
			if _, err := site.Receive(); !errors.Is(err, want) {
				t.Errorf("the site saw %v, want %v", err, want)
			}
		})
	}
}
