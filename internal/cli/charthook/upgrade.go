package charthook

import (
	"context"
	"crypto/tls"
	"fmt"
	"slices"
	"time"

	"cbgw/internal/api/words"
	"cbgw/internal/cli/apiclient"
	"cbgw/internal/config"
	"cbgw/internal/node"
	"cbgw/internal/text/printable"
)

// CheckUpgrade returns an error if replacing the pool's replicas, one at a time, by ones with the
// settings that load returns could leave none that works, or lose a Stop. It changes nothing.
//
// Every job is in a journal for a moment, and NATS may be in an election, so the pool has up to patience to come right.
func CheckUpgrade(ctx context.Context, pool Pool, load func() (config.Config, error), patience time.Duration) error {
	next, err := load()
	if err != nil {
		return pool.refusal([]string{fmt.Sprintf("The new settings have a fault: %v", err)})
	}
	var answers []answer
	faults := lasting(ctx, patience, func() []string {
		answers = pool.askAll(ctx, (*apiclient.Client).Status)
		return append(unfitReplicas(answers), unusableSecrets(ctx, answers, next)...)
	})
	return pool.refusal(slices.Concat(faults, shutOutCBCs(answers, next), pool.shutOutSites(ctx, answers, next)))
}

func (p Pool) refusal(reasons []string) error {
	if len(reasons) == 0 {
		return nil
	}
	return fmt.Errorf("the upgrade is refused, and nothing has changed:%s\n%s", list(reasons), p.Override)
}

// unfitReplicas names those that could not stand in for another, or must not be replaced now.
// Kubernetes replaces the last replica first, however the others are.
func unfitReplicas(answers []answer) (reasons []string) {
	for _, a := range answers {
		switch {
		case a.err != nil:
			reasons = append(reasons, fmt.Sprintf("%s is down: %v.", a.Name, a.err))
		case !a.status.Ready:
			reasons = append(reasons, fmt.Sprintf("%s is not ready: %s.", a.Name, printable.Line(a.status.NotReady)))
		case a.Unready:
			reasons = append(reasons, a.Name+" is not ready yet: its peers may still be on their way back.")
		}
		if n := a.status.Health.Journalled; n > 0 {
			reasons = append(reasons, fmt.Sprintf("%s holds %s that the stream lacks, and one may be a Stop.", a.Name, words.Plural(n, "request")))
		}
	}
	return reasons
}

// unusableSecrets tries the new certificate and logins as a replica would use them.
func unusableSecrets(ctx context.Context, answers []answer, next config.Config) (reasons []string) {
	if next.HTTPTLSCert != "" {
		if _, err := tls.LoadX509KeyPair(next.HTTPTLSCert, next.HTTPTLSKey); err != nil {
			reasons = append(reasons, fmt.Sprintf("The HTTPS certificate cannot be used: %v.", err))
		}
	}
	// With no pool there need be no stream yet.
	if len(answers) > 0 {
		if err := node.TryNATS(ctx, next); err != nil {
			reasons = append(reasons, fmt.Sprintf("The new pods could not use the pool's stream: %v.", err))
		}
	}
	// Warnings do not need the history, so an outage of Postgres holds no upgrade back.
	if slices.ContainsFunc(answers, func(a answer) bool { return a.status.History.Up }) {
		if err := node.TryPostgres(ctx, next); err != nil {
			reasons = append(reasons, fmt.Sprintf("The new pods could not reach Postgres: %v.", err))
		}
	}
	return reasons
}
