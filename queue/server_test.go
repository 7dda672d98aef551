//go:build unix

package queue

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"cbgw/internal/testenv"
	"cbgw/internal/testenv/natstest"
)

func TestAStreamThatAllowsDirectGetsIsReadFromItsLeader(t *testing.T) {
	admin, url := natstest.StartRestricted(t, "", "")
	q := open(t, Options{URL: admin})
	submit(t, q, newJob(JobWrite, 1))
	config := q.Jobs.handle.CachedInfo().Config
	config.AllowDirect = true
	must(q.conn.js.UpdateStream(t.Context(), config))(t)

	q = open(t, Options{URL: url})
	if got := must(q.Jobs.Before(t.Context(), q.Jobs.RecentHead().Asked))(t); got != 1 {
		t.Errorf("got %d", got)
	}
}

func TestAConsumerKeepsToItsServersBatchLimit(t *testing.T) {
	q := open(t, Options{URL: natstest.StartJetStream(t, "limits {max_request_batch: 100}").URL()})
	next, _ := follow(t, q, 0)
	submit(t, q, newJob(JobWrite, 1))
	next()
	testenv.Eventually(t, "the consumer brings the job, as well as the slow fetch", func() bool {
		var delivered uint64
		for consumer := range q.Jobs.handle.ListConsumers(t.Context()).Info() {
			delivered += consumer.Delivered.Consumer
		}
		return delivered > 0
	})
}

func TestALoneServerWithALeafnodeKeepsOneCopy(t *testing.T) {
	hub := natstest.Start(t, "")
	hub.Kill() // it need not be there
	url := natstest.Start(t, fmt.Sprintf(`leafnodes {remotes: [{url: "nats-leaf://%s"}]}`, hub.Address)).URL()
	submit(t, open(t, Options{URL: url}), newJob(JobWrite, 1))
	if _, err := Open(t.Context(), Options{URL: url, Replicas: 3}); !errors.Is(err, errReplicasNeedCluster) {
		t.Errorf("three copies: %v", err)
	}
}

func TestTooLittleStorageNamesTheSetting(t *testing.T) {
	url := natstest.Start(t, `accounts {small {jetstream {max_file: 100MB}, users: [{user: gw, password: x}]}}, no_auth_user: gw`).URL()
	if _, err := Open(t.Context(), Options{URL: url}); !strings.Contains(fmt.Sprint(err), "--nats-events-max-bytes") {
		t.Errorf("got %v", err)
	}
}
