//go:build unix

package e2e

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"cbgw/cbs"
	"cbgw/internal/config"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/natstest"
	"cbgw/internal/testenv/pgtest"
	"cbgw/persistence"
	"cbgw/sbcap"
)

// restoreJobs makes the stream that a pool of 7a47bc7 left. Each record's
// times are moved up to now, as NATS stamps it anew and its warning must still be live.
func restoreJobs(t *testing.T, url string, whileEmpty func()) {
	var stored struct {
		Config  jetstream.StreamConfig
		Records []struct {
			Stamp time.Time
			Line  json.RawMessage
			PDU   []byte
		}
	}
	if err := json.Unmarshal(must(os.ReadFile(filepath.Join("testdata", "7a47bc7", "jobs.json"))), &stored); err != nil {
		t.Fatal(err)
	}
	js := dialJetStream(t, url)
	stored.Config.Replicas = 1
	must(js.CreateStream(patient(t), stored.Config))
	whileEmpty()
	for _, record := range stored.Records {
		age := time.Since(record.Stamp)
		line := regexp.MustCompile(`\d{4}-\d\d-\d\dT[\d:.]+Z`).ReplaceAllFunc(record.Line, func(text []byte) []byte {
			return must(must(time.Parse(time.RFC3339, string(text))).Add(age).MarshalText())
		})
		must(js.Publish(patient(t), "cbgw.jobs", slices.Concat(line, []byte("\n"), record.PDU)))
	}
}

func TestUpgradeFromAStreamWithWithdrawals(t *testing.T) {
	t.Parallel()
	// The second was stopped. The third was stored in time and withdrawn, the fifth stored late and withdrawn.
	want := map[cbs.SerialNumber]persistence.State{
		0x10: persistence.StateBroadcasting, 0x20: persistence.StateStopped, 0x30: persistence.StateRefused,
		0x40: persistence.StateBroadcasting, 0x50: persistence.StateRefused,
	}
	p := &pool{t: t, nats: natstest.Cluster{natstest.Start(t, "")}, postgres: pgtest.Start(t), options: gatewayOptions{ng: true}, serial: 5}
	restoreJobs(t, p.nats.URL(), func() { // a journal must know the stream, or its warnings are withheld
		r := p.launchReplica(p.nats.URL())
		r.awaitReady()
		r.interrupt()
	})
	p.replicas[0].launch(t)
	p.connect(p.replicas[0])
	p.addReplica(p.nats.URL())
	for serial, state := range want {
		w := &warning{Reference: cbs.Reference{MessageID: 4380, SerialNumber: serial}, radios: []radio{lte}}
		if state != persistence.StateBroadcasting {
			w.reached = map[*site]bool{} // it is to start nowhere
		}
		p.warnings = append(p.warnings, w)
	}
	p.auditAir(p.replicas[0])
	want[0x60] = persistence.StateBroadcasting

	old := p.warnings[slices.IndexFunc(p.warnings, (*warning).live)]
	p.stopWith(sbcap.CauseMessageAccepted, p.replicas[1], old)
	p.awaitOffAir(old, p.sites...)
	want[old.SerialNumber] = persistence.StateStopped
	awaitEqual(t, "the history", want, func() (map[cbs.SerialNumber]persistence.State, error) {
		history, err := p.readHistory(p.replicas[0])
		got := map[cbs.SerialNumber]persistence.State{}
		for _, w := range history.Warnings {
			got[w.Serial] += w.State // a double shows
		}
		return got, err
	})
}

func TestUpgradeFromTheReleasedBinary(t *testing.T) {
	t.Parallel()
	released := gatewayOptions{binary: testenv.ReleasedBinary(t)}
	t.Run("one box", func(t *testing.T) {
		t.Parallel()
		p := &pool{t: t, postgres: pgtest.Start(t), options: released}
		p.addReplica(config.Embedded)
		r := p.replicas[0]
		standing := p.broadcast(r)
		p.broadcast(r)
		p.stop(r, p.broadcast(r))
		p.auditHistory(r)

		r.upgrade()
		p.stop(r, standing)
		p.audit()

		p.turnOnNG()
		p.audit()
	})
	t.Run("a pool, one replica at a time", func(t *testing.T) {
		t.Parallel()
		testMixedPool(&pool{t: t, nats: natstest.Cluster{natstest.Start(t, "")}, postgres: pgtest.Start(t), options: released})
	})
}

// upgrade restarts the replica with this release, and waits for its sites.
func (r *replica) upgrade() {
	r.t.Helper()
	r.interrupt()
	r.options.binary = ""
	r.restart()
	r.awaitSites()
}

// turnOnNG is the last step of an upgrade. The 5G sites that then join are owed the earlier warnings for their radio.
func (p *pool) turnOnNG() {
	p.t.Helper()
	for _, r := range p.replicas {
		r.options.ng = true
		r.upgrade()
	}
}

func testMixedPool(p *pool) {
	p.addReplica(p.nats.URL())
	p.addReplica(p.nats.URL())
	ahead, behind := p.replicas[0], p.replicas[1]
	first, second := p.broadcast(ahead), p.broadcast(behind)
	p.auditHistory(behind)

	// Each release stops what the other wrote.
	ahead.upgrade()
	p.stop(ahead, first)
	p.stop(behind, p.broadcast(ahead))
	p.stop(ahead, p.broadcast(behind))
	p.addSites(behind.gateway)
	p.auditAir(behind)
	p.auditHistory(ahead)

	// In an outage each warns and stops its own sites, and the other's follow when NATS is back.
	third := p.broadcast(ahead)
	p.nats.Each((*natstest.Server).Kill)
	p.awaitUnready()
	p.stopWith(tellTheOthers, ahead, second)
	p.stopWith(tellTheOthers, behind, third)
	for _, r := range p.replicas {
		p.awaitOnAir(p.warn(r), r.sites...)
	}
	p.nats.Each((*natstest.Server).Start)
	p.awaitAir()
	p.auditHistory(ahead)

	behind.upgrade()
	p.audit()

	p.turnOnNG()
	p.audit()
}
