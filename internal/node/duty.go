package node

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"cbgw/cbs"
	"cbgw/internal/api"
	"cbgw/internal/api/local"
	"cbgw/internal/gateway/health"
	"cbgw/internal/ledger"
	"cbgw/internal/node/pool"
	"cbgw/persistence"
	"cbgw/queue"
	"cbgw/ran"
)

// lookupPatience bounds what a history that hangs can add to a Stop.
const lookupPatience = 2 * time.Second

// duties carries out what an operator asks through the local socket.
type duties struct{ *Node }

// Stop implements [local.Duties].
func (n duties) Stop(ctx context.Context, order local.StopOrder, user queue.UserID) (report local.StopReport, err error) {
	var named bool
	if report.Warning, named = order.Warning.Get(); !named {
		if report.Warning, err = n.findWarning(ctx, order.ID); err != nil {
			return report, err
		}
	}
	if class := report.Warning.MessageID.Class(); !class.IsTest() && !order.Live {
		return report, refuse(http.StatusConflict, "%v is not a test class, so this would end a real warning: add --live if you mean it", class)
	}
	// An operator who loses patience and interrupts the command still wants the warning stopped.
	jobs, err := n.gateway.Stop(context.WithoutCancel(ctx), report.Warning, user)
	if err != nil {
		report.Unshared = err.Error()
	}
	report.Replicas = n.asker.Ask(ctx, pool.Question{Stop: jobs})
	return report, nil
}

// Probe implements [local.Duties].
func (n duties) Probe(ctx context.Context) local.ProbeReport {
	return local.ProbeReport{Replicas: n.asker.Ask(ctx, pool.Question{Probe: true})}
}

func refuse(status int, format string, args ...any) error {
	return &api.Error{Status: status, Message: fmt.Sprintf(format, args...)}
}

// findWarning takes the ID, or its start, of any of a warning's writes. It asks the history only about one that the ledger lacks.
func (n *Node) findWarning(ctx context.Context, id string) (cbs.Reference, error) {
	live, start := n.gateway.Live(), strings.ToLower(id)
	found := map[cbs.Reference]bool{}
	var last cbs.Reference
	for _, write := range live {
		if strings.HasPrefix(write.ID.String(), start) {
			found[write.Reference], last = true, write.Reference
		}
	}
	switch {
	case len(found) == 1:
		return last, nil
	case len(found) > 1:
		return cbs.Reference{}, refuse(http.StatusBadRequest, "the IDs of several live warnings begin with %q: give more of it", id)
	}

	recorded, err := n.recordedWarning(ctx, id)
	switch {
	case errors.Is(err, persistence.ErrInvalid):
		return cbs.Reference{}, refuse(http.StatusBadRequest, "%v", err)
	case err != nil:
		return cbs.Reference{}, refuse(http.StatusNotFound,
			"this replica knows no live warning %q: cbgw warnings --live lists them, and --id with --serial stops any other", id)
	}
	if i := slices.IndexFunc(live, func(write *ledger.Job) bool { return write.Reference == recorded.Reference }); i >= 0 && !recorded.Live {
		return cbs.Reference{}, refuse(http.StatusConflict,
			"that warning has ended, and a Stop would end %s, which now has its identifier and serial number", live[i].ID)
	}
	return recorded.Reference, nil
}

func (n *Node) recordedWarning(ctx context.Context, id string) (persistence.Warning, error) {
	store, err := n.history.store()
	if err != nil {
		return persistence.Warning{}, err
	}
	ctx, cancel := context.WithTimeout(ctx, lookupPatience)
	defer cancel()
	detail, err := store.Warning(ctx, persistence.ID(id))
	return detail.Warning, err
}

// reply gives this replica's part of the reply to an operator, who may have asked another.
func (n *Node) reply(ctx context.Context, q pool.Question) health.Answers {
	switch {
	case q.Stop != nil:
		return n.gateway.AwaitStop(ctx, q.Stop)
	case q.Probe:
		return n.probe(ctx)
	}
	return health.Answers{Node: n.config.NodeID, Fault: "it runs an earlier release"}
}

// probe takes turns, so that probes which overlap do not add up their pace.
func (n *Node) probe(ctx context.Context) health.Answers {
	n.probing.Lock()
	defer n.probing.Unlock()
	exempt := map[ran.SiteID]bool{}
	for _, site := range n.current().ProbeExempt {
		exempt[site] = true
	}
	answers := n.gateway.Probe(ctx, func(site ran.SiteID) bool { return exempt[site] })
	if answers.Fault == "" {
		const shown = 32
		n.latestProbe.Store(new(answers.Naming(shown)))
		n.log.InfoContext(ctx, "probed the sites", "answered", answers.Answered, "silent", answers.Silent.Count, "away", answers.Away.Count)
	}
	return answers
}

// probeRegularly probes this replica's sites at every probe-interval, unless that is zero, until ctx ends.
func (n *Node) probeRegularly(ctx context.Context) {
	for ticks := time.Tick(n.config.ProbeInterval); ; {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
			n.probe(ctx)
		}
	}
}
