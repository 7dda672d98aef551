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

// startRestricted returns a server with an administrator, and a user who has the
// permissions that the last release asked for and those given.
func startRestricted(t *testing.T, publish, subscribe string) (admin, user string) {
	server := natstest.Start(t, fmt.Sprintf(`authorization {timeout: 30, users: [{user: admin, password: x}, {user: gw, password: x, permissions {
		subscribe: ["_INBOX.>", %s], publish: [cbgw.jobs, cbgw.events, "$JS.API.STREAM.INFO.*", "$JS.API.STREAM.CREATE.*", "$JS.API.STREAM.UPDATE.*",
		"$JS.API.STREAM.MSG.GET.*", "$JS.API.CONSUMER.CREATE.*.*", "$JS.API.CONSUMER.MSG.NEXT.*.*", "$JS.API.CONSUMER.DELETE.*.*", %s]}}]}`, subscribe, publish))
	return "nats://admin:x@" + server.Address, "nats://gw:x@" + server.Address
}

func TestTheLastReleasesPermissionsStillServe(t *testing.T) {
	for name, may := range map[string][2]string{"neither": {}, "publish": {peersSubject, ""}, "subscribe": {"", peersSubject}} {
		t.Run(name, func(t *testing.T) {
			_, url := startRestricted(t, may[0], may[1])
			here, there := pair(t, url)
			there.await(here.store(JobWrite, 1))
			unseal := seal(t, here)
			stop, receipt := here.accept(JobStop, 1)
			if receipt != (Receipt{Journalled: true}) {
				t.Errorf("got %+v", receipt)
			}
			unseal()
			there.await(stop)
			if logs := here.logs(); strings.Count(logs, "Permissions Violation") != 1 || !strings.Contains(logs, "publish and subscribe to cbgw.peers") {
				t.Errorf("want one warning, got:\n%s", logs)
			}
		})
	}
}

func TestAStreamThatAllowsDirectGetsIsReadFromItsLeader(t *testing.T) {
	admin, url := startRestricted(t, "", "")
	q := open(t, Options{URL: admin})
	submit(t, q, newJob(JobWrite, 1))
	config := q.Jobs.handle.CachedInfo().Config
	config.AllowDirect = true
	must(q.js.UpdateStream(t.Context(), config))(t)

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
	startReplica(t, "gw", t.TempDir(), url).store(JobWrite, 1)
	if _, err := Open(t.Context(), Options{URL: url, Replicas: 3}); !errors.Is(err, errReplicasNeedCluster) {
		t.Errorf("three copies: %v", err)
	}
}

func TestTooLittleStorageNamesTheSetting(t *testing.T) {
	url := natstest.Start(t, `accounts {small {jetstream {max_file: 100MB}, users: [{user: gw, password: x}]}}, no_auth_user: gw`).URL()
	r := startReplica(t, "gw", t.TempDir(), url)
	testenv.Eventually(t, "the fault names the flag", func() bool {
		return strings.Contains(fmt.Sprint(r.Health().Stream), "--nats-events-max-bytes")
	})
}
