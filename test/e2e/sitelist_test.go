//go:build unix

package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"cbgw/internal/api"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/natstest"
	"cbgw/internal/testenv/pgtest"
	"cbgw/queue"
)

// The last release and a new history learn of a site from the events alone.
func TestTheReleasedBinaryLearnsOfASiteWhoseEventsAreGone(t *testing.T) {
	t.Parallel()
	released := testenv.ReleasedBinary(t)
	for name, lose := range map[string]func(t *testing.T, server *natstest.Server, backup string){
		"dropped for room": func(t *testing.T, server *natstest.Server, _ string) {
			q := must(queue.Open(patient(t), queue.Options{URL: server.URL(), EventsMaxBytes: 1 << 20}))
			defer q.Close()
			filler := &queue.Batch{Replica: queue.Replica{Node: "filler", Run: queue.NewID()}, Events: make([]queue.Event, 20_000)}
			for filler.Number = 1; filler.Number <= 2; filler.Number++ {
				if err := q.Publish(patient(t), filler); err != nil {
					t.Fatal(err)
				}
			}
		},
		"replaced": func(t *testing.T, server *natstest.Server, _ string) {
			conn := must(nats.Connect(server.URL()))
			defer conn.Close()
			if err := must(jetstream.New(conn)).DeleteStream(patient(t), "CBGW_EVENTS"); err != nil {
				t.Fatal(err)
			}
		},
		"restored": func(t *testing.T, server *natstest.Server, backup string) {
			server.Kill()
			if err := os.RemoveAll(filepath.Join(server.Dir(), "jetstream")); err != nil {
				t.Fatal(err)
			}
			copyStreams(t, backup, server.Dir())
			server.Start()
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server, backup := natstest.Start(t, ""), t.TempDir()
			env := []string{"CBGW_NATS_URL=" + server.URL(), "CBGW_NATS_EVENTS_MAX_BYTES=1MiB"}
			ours := startGateway(t, gatewayOptions{env: env})
			server.Freeze()
			copyStreams(t, server.Dir(), backup)
			server.Thaw()
			startENodeB(t, 0x101, "001-01:1", ours)
			witness := startGateway(t, gatewayOptions{env: env, binary: released})
			witness.awaitOneSite()
			witness.interrupt()

			lose(t, server, backup)
			startGateway(t, gatewayOptions{env: env, binary: released}).awaitOneSite()
			historian := startGateway(t, gatewayOptions{env: append(env, "CBGW_DATABASE_URL="+pgtest.URL(t))})
			historian.await("a new history to have the site", func() bool {
				page, _ := getJSON[api.ENodeBPage](historian.url + api.Prefix + "/enodebs?connected=true")
				return len(page.ENodeBs) == 1
			})
		})
	}
}

func copyStreams(t *testing.T, from, to string) {
	if err := os.CopyFS(filepath.Join(to, "jetstream"), os.DirFS(filepath.Join(from, "jetstream"))); err != nil {
		t.Fatal(err)
	}
}

func (g *gateway) awaitOneSite() {
	g.t.Helper()
	g.await("the site to be known", func() bool {
		metrics, _ := get(g.url + "/metrics")
		return strings.Contains(string(metrics), "\ncbgw_enodebs_known 1\n")
	})
}
