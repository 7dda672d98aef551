//go:build unix

package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"cbgw/internal/testenv"
	"cbgw/internal/testenv/natstest"
	"cbgw/sbcap"
)

// Only kernel SCTP dates a request that waits in a frozen process, so all of these run on it.
func TestNoFaultLosesOrRevivesAWarning(t *testing.T) {
	t.Parallel()
	if !testenv.KernelSCTP(t) {
		return
	}
	for name, test := range map[string]func(*pool){
		"a Stop-All waits in a frozen replica":        stopAllInAFrozenReplica,
		"a write waits in a frozen replica":           writeInAFrozenReplica,
		"a Stop's replica dies with no stream":        stopOutlivesItsReplica,
		"the streams are restored with no journal":    streamsRestored,
		"NATS refuses a restarted replica's password": passwordRefused,
	} {
		t.Run(name, func(t *testing.T) {
			server := natstest.Start(t, "authorization {user: gw, password: right, timeout: 30}")
			p := &pool{t: t, nats: natstest.Cluster{server}, options: gatewayOptions{kernel: true}}
			p.addReplica(p.login("right"))
			p.addReplica(p.login("right"))
			test(p)
		})
	}
}

func (p *pool) login(password string) string {
	return "nats://gw:" + password + "@" + p.nats[0].Address
}

// auditNewSites has a new site join each replica, and checks what every site has on air.
func (p *pool) auditNewSites(replicas ...*replica) {
	p.t.Helper()
	for _, r := range replicas {
		r.awaitReady()
		p.addSites(r.gateway)
	}
	p.auditAir(replicas[0])
}

// awaitFrozenFor lets a freeze that began at some time last. It is shorter than one that a replica notices by itself.
func awaitFrozenFor(began time.Time) { time.Sleep(time.Until(began.Add(3500 * time.Millisecond))) }

func stopAllInAFrozenReplica(p *pool) {
	frozen, other := p.replicas[0], p.replicas[1]
	falseAlarm := p.broadcast(other)
	natstest.Freeze(p.t, frozen.cmd.Process)
	began, all, ctx := time.Now(), &sbcap.StopWarningRequest{StopAll: true}, patient(p.t)
	answered := make(chan error, 1)
	go func() {
		_, err := frozen.cbc.Stop(ctx, all)
		answered <- err
	}()
	must(other.cbc.Stop(ctx, all))
	falseAlarm.reached = map[*site]bool{frozen.sites[0]: true, other.sites[0]: true}

	awaitFrozenFor(began)
	p.awaitOnAir(p.warn(other), other.sites...)
	frozen.signal(syscall.SIGCONT)
	if err := <-answered; err != nil {
		p.t.Fatal(err)
	}
	p.auditNewSites(frozen, other)
}

func writeInAFrozenReplica(p *pool) {
	frozen, other := p.replicas[0], p.replicas[1]
	natstest.Freeze(p.t, frozen.cmd.Process)
	began, repeated := time.Now(), p.compose()
	abandoned := p.send(frozen, repeated)
	w := p.write(other, repeated)
	p.awaitOnAir(w, other.sites...)
	p.stop(other, w)

	awaitFrozenFor(began)
	frozen.signal(syscall.SIGCONT)
	if cause := abandoned()[lte]; cause != sbcap.CauseWarningBroadcastNotOperational {
		p.t.Errorf("the write that waited was answered with %v", cause)
	}
	p.auditNewSites(frozen, other)
}

func stopOutlivesItsReplica(p *pool) {
	doomed, survivor := p.replicas[0], p.replicas[1]
	falseAlarm := p.broadcast(survivor)
	js := dialJetStream(p.t, p.login("right"))
	config := awaitStream(p.t, js, jobsStream).CachedInfo().Config
	config.MaxMsgSize = 1 // the stream takes nothing, while plain NATS works
	must(js.UpdateStream(patient(p.t), config))
	doomed.await("the other replica has heard a Stop", func() bool { return p.stop(doomed, falseAlarm)[lte] == sbcap.CauseMessageAccepted })
	p.awaitOffAir(falseAlarm, p.sites...)
	doomed.kill()
	survivor.kill()

	config.MaxMsgSize = -1
	must(js.UpdateStream(patient(p.t), config))
	survivor.restart()
	survivor.awaitSites()
	p.sites = survivor.sites
	p.auditNewSites(survivor)
}

func streamsRestored(p *pool) {
	server, r := p.nats[0], p.replicas[0]
	streams, backup := filepath.Join(server.Dir(), "jetstream"), filepath.Join(p.t.TempDir(), "backup")
	replace := func(to, from string) {
		server.Kill()
		if err := os.RemoveAll(to); err != nil {
			p.t.Fatal(err)
		}
		if err := os.CopyFS(to, os.DirFS(from)); err != nil {
			p.t.Fatal(err)
		}
		server.Start()
	}
	falseAlarm := p.broadcast(r)
	r.await("the stream has the warning", func() bool { return server.Holds([]byte(`"kind":"write"`)) })
	replace(backup, streams)
	p.stop(r, falseAlarm)
	p.awaitOffAir(falseAlarm, p.sites...)
	for _, lost := range p.replicas {
		lost.kill()
	}

	replace(streams, backup)
	r.dataDir = p.t.TempDir()
	r.restart()
	r.awaitOutput("may have been restored")
	r.awaitOutput("withheld=")
	p.sites = r.sites
	p.auditNewSites(r)
}

func passwordRefused(p *pool) {
	r := p.replicas[0]
	falseAlarm := p.broadcast(r)
	r.options.env = append(r.options.env, "CBGW_NATS_URL="+p.login("wrong"))
	r.relaunch()
	p.awaitOnAir(p.warn(r), r.sites...)
	p.stopWith(tellTheOthers, r, falseAlarm)
	p.awaitOffAir(falseAlarm, r.sites...)
	r.await("NATS has refused it again and again", func() bool { return strings.Count(p.nats[0].Log(), "authentication error") > 5 })
	if lines := strings.Count(r.log(), "Authorization Violation"); lines != 1 {
		p.t.Errorf("the refusal is logged %d times", lines)
	}

	r.options.env = append(r.options.env, "CBGW_NATS_URL="+p.login("right"))
	r.restart()
	p.auditNewSites(p.replicas...)
}
