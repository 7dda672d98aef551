//go:build unix

package e2e

import (
	"fmt"
	"slices"
	"strings"
	"syscall"
	"testing"

	"cbgw/internal/config"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/natstest"
	"cbgw/internal/testenv/otlptest"
	"cbgw/internal/testenv/pgtest"
	"cbgw/persistence"
	"cbgw/sbcap"
)

func TestOutagesOverUDP(t *testing.T) {
	t.Parallel()
	testOutages(t, false)
}

func TestOutagesOverKernelSCTP(t *testing.T) {
	t.Parallel()
	if testenv.KernelSCTP(t) {
		testOutages(t, true)
	}
}

// An outage is a pool that warns and stops through one fault, with a history and traces.
type outage struct {
	*pool
	traces *otlptest.Receiver
}

func testOutages(t *testing.T, kernel bool) {
	for name, test := range map[string]func(outage){
		"the NATS leader is killed":     outage.leaderKilled,
		"NATS is down":                  outage.natsDown,
		"a replica starts without NATS": outage.startWithoutNATS,
		"the disk is full":              outage.diskFull,
		"the last job is damaged":       func(o outage) { o.damaged(true) },
		"an earlier Stop is damaged":    func(o outage) { o.damaged(false) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			traces := otlptest.Start(t, otlptest.HTTP)
			env := append(traces.Env(), "CBGW_DATABASE_URL="+pgtest.URL(t))
			test(outage{&pool{t: t, options: gatewayOptions{kernel: kernel, ng: true, env: env}}, traces})
		})
	}
}

// pair starts two replicas, with a warning on air and in the history.
func (o outage) pair(servers ...*natstest.Server) (here, there *replica, standing *warning) {
	o.t.Helper()
	o.nats = servers
	o.addReplica(o.nats.URL())
	o.addReplica(o.nats.URL())
	standing = o.broadcast(o.replicas[0])
	o.auditHistory(o.replicas[1])
	return o.replicas[0], o.replicas[1], standing
}

// show sends a warning, and waits until handsets at the sites show it.
func (o outage) show(r *replica, sites ...*site) *warning {
	o.t.Helper()
	w := o.warn(r)
	for _, s := range sites {
		if got, want := s.awaitAlert(w.Reference).Text.Body, fmt.Sprintf("This is drill %d.", o.serial); got != want {
			o.t.Errorf("a handset shows %q, want %q", got, want)
		}
	}
	return w
}

// awaitTold waits until a CBC has been told, once, that every site started one warning and stopped another.
func (o outage) awaitTold(r *replica, written, ended *warning) {
	o.t.Helper()
	want := transcript{}
	want.add(started, written.Reference, o.sites...)
	want.add(stopped, ended.Reference, o.sites...)
	for line, times := range r.awaitLines(want) {
		if times > 1 {
			o.t.Errorf("the CBC was told %d times: %s", times, line)
		}
	}
}

// awaitTrace waits until the trace that the history names leads from the request to its fan-out.
func (o outage) awaitTrace(r *replica, w *warning) {
	o.t.Helper()
	id := r.recorded(w).TraceID
	r.await("the warning's trace is exported", func() bool {
		return slices.Contains(outline(o.traces.Trace(id)), r.name+": sbcap.write > s1ap.fan-out")
	})
}

// relaunch kills a replica and starts it again, while it cannot become ready.
func (r *replica) relaunch() {
	r.t.Helper()
	r.kill()
	r.launch(r.t)
	r.awaitSites()
	r.dial()
}

func (o outage) leaderKilled() {
	here, there, standing := o.pair(natstest.StartCluster(o.t)...)
	o.nats.Leader(jobsStream).Kill()
	w := o.show(here, o.sites...)
	o.stop(there, standing)
	o.awaitOffAir(standing, o.sites...)

	o.awaitTold(here, w, standing)
	o.awaitTrace(here, w)
	o.audit()
}

func (o outage) natsDown() {
	server := natstest.Start(o.t, "")
	here, there, falseAlarm := o.pair(server)
	journalled := here.count("cbgw_jobs_journalled_total") // on a slow machine a healthy stream confirms late too
	server.Kill()
	w := o.show(here, here.sites...)
	o.stopWith(tellTheOthers, here, falseAlarm)
	o.awaitOffAir(falseAlarm, here.sites...)
	o.awaitUnready()
	jobs := len(w.radios) + len(falseAlarm.radios)
	here.awaitMetrics("cbgw_stream_writable 0", "cbgw_journal_writable 1", fmt.Sprint("cbgw_journal_jobs ", jobs), fmt.Sprint("cbgw_jobs_journalled_total ", journalled+jobs))

	server.Start()
	o.awaitOnAir(w, there.sites...)
	o.awaitOffAir(falseAlarm, there.sites...)
	here.awaitMetrics("cbgw_stream_writable 1", "cbgw_journal_jobs 0")
	o.awaitTold(here, w, falseAlarm)
	o.awaitTrace(here, w)
	o.audit()
}

// The CBC stops, through the other replica, a warning that only the restarted one has.
func (o outage) startWithoutNATS() {
	server := natstest.Start(o.t, "")
	here, there, standing := o.pair(server)
	server.Kill()
	here.relaunch()
	lasting, brief := o.show(here, here.sites...), o.show(here, here.sites...)
	o.stopWith(tellTheOthers, there, brief)

	// The journal alone now holds what this replica accepted, and its sites miss a Kill.
	forEach(here.sites, (*site).Disconnect)
	o.stopWith(tellTheOthers, here, standing)
	here.kill()
	forEach(here.sites, (*site).Reconnect)
	for i := range standing.radios {
		o.requests[len(o.requests)-1-i].Cause = sbcap.CauseMessageAccepted.String() // the job says no more, and the event died with the process
	}
	brief.atWrite = nil // so did the answers to this write, which is never sent again
	here.relaunch()
	o.awaitOffAir(standing, here.sites...)

	server.Start()
	o.awaitOffAir(brief, here.sites...)
	o.awaitOnAir(lasting, there.sites...)
	o.audit()
	there.await("the history says that answers to the brief warning were lost", func() bool { return there.recorded(brief).Gap })
}

func (o outage) diskFull() {
	disk := natstest.NewDisk(o.t, 48)
	o.addReplica(config.Embedded, "CBGW_DATA_DIR="+disk.Dir)
	r := o.replicas[0]
	falseAlarm := o.broadcast(r)
	o.auditHistory(r)

	disk.Fill()
	r.await("the stream's last page is full", func() bool {
		o.show(r, r.sites...)
		return strings.Contains(r.log(), "so they wait in the journal")
	})
	w := o.show(r, r.sites...)
	o.stopWith(sbcap.CauseMessageAccepted, r, falseAlarm)
	o.awaitOffAir(falseAlarm, r.sites...)
	r.await("/readyz blames the disk", func() bool {
		_, err := get(r.url + "/readyz")
		return err != nil && strings.Contains(err.Error(), "no space left on device")
	})
	r.awaitMetrics("cbgw_stream_writable 0", "cbgw_journal_writable 1")

	disk.Free()
	r.awaitMetrics("cbgw_stream_writable 1", "cbgw_journal_jobs 0", "cbgw_records_lost_total 0")
	o.awaitTold(r, w, falseAlarm)
	o.awaitTrace(r, w)
	o.audit()
}

// damaged flips a bit of a stored Stop: one radio's after a clean stop, and the other's after a kill.
func (o outage) damaged(last bool) {
	o.addReplica(config.Embedded)
	r := o.replicas[0]
	for _, end := range []syscall.Signal{syscall.SIGTERM, syscall.SIGKILL} {
		o.nrFirst = last == (end == syscall.SIGTERM) // the later of the two Stops is damaged
		ended := o.broadcast(r)
		o.stop(r, ended)
		o.awaitOffAir(ended, o.sites...)
		if !last {
			o.broadcast(r)
		}
		var page persistence.RequestPage
		r.await("the history has every request", func() bool {
			page, _ = getJSON[persistence.RequestPage](r.url + "/api/v1/requests")
			return len(page.Requests) == len(o.requests)
		})
		r.signal(end)
		r.wait()
		stop := page.Requests[slices.IndexFunc(page.Requests, func(r persistence.Request) bool { return r.Procedure == "stop" })]
		natstest.FlipBit(o.t, r.dataDir, []byte(stop.ID))

		r.restart()
		r.await("the loss is logged and counted", func() bool {
			metrics, _ := get(r.url + "/metrics")
			return strings.Contains(r.log(), "level=ERROR") && !strings.Contains(string(metrics), "cbgw_records_lost_total 0")
		})
		newcomers := o.addSites(r.gateway)
		r.await("a catch-up withholds what came before the loss", func() bool {
			return strings.Contains(r.log(), "withheld=")
		})
		w := o.show(r, o.sites...)
		for _, s := range o.sites {
			if slices.Contains(newcomers, s) && s.starts(ended.Reference) > 0 || s.onAir(ended.Reference) {
				o.t.Errorf("the stopped warning was sent again to %v", s.id)
			}
		}
		o.stopWith(sbcap.CauseMessageAccepted, r, w)
		o.awaitOffAir(w, o.sites...)
		o.awaitTold(r, w, w)
		o.awaitTrace(r, w)
		awaitEqual(o.t, "the history of the warning after the loss", o.expect(w), func() (warningRecord, error) {
			return o.readWarning(r, r.recorded(w))
		}, inAnyOrder)
	}
	awaitEqual(o.t, "the history's requests", o.requests, func() ([]requestRecord, error) {
		history, err := o.readHistory(r)
		return history.Requests, err
	}, inAnyOrder)
}
