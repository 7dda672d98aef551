// Package charthook is what the Helm chart runs in pods of their own: the check before an upgrade, and `helm test`.
//
// The chart knows what Kubernetes has installed, and what an upgrade would change. The replicas
// know which peers are connected and what their journals hold. A hook puts the two together.
package charthook

import (
	"context"
	"encoding/json"
	"fmt"
	"net/netip"
	"os"
	"strings"
	"sync"
	"time"

	"cbgw/internal/api"
	"cbgw/internal/cli/apiclient"
	"cbgw/internal/text/textfile"
	"cbgw/internal/wait"
	"cbgw/ran"
)

// A Listener is one of a replica's SCTP interfaces, by the chart's name for it.
type Listener string

const (
	sbcap Listener = "sbcap"
	s1ap  Listener = "s1ap"
	ngap  Listener = "ngap"
)

// Pool is the running replicas, as the chart describes them.
type Pool struct {
	Replicas []Replica `json:"replicas"`
	// TokenFile and CertFile hold the replicas' HTTP token and certificate, if they have them.
	TokenFile string `json:"tokenFile"`
	CertFile  string `json:"certFile"`
	// History reports that the replicas are meant to keep one.
	History bool `json:"history"`
	// PLMNs and SiteNetworks are their plmn and enb-allow settings.
	PLMNs        []ran.PLMN     `json:"plmns"`
	SiteNetworks []netip.Prefix `json:"siteNetworks"`
	// Override says how to upgrade without the check.
	Override string `json:"override"`
}

// A Replica is one pod of the pool.
type Replica struct {
	Name string `json:"name"`
	URL  string `json:"url"`
	// Unready reports that Kubernetes does not count the pod as ready. That lasts for
	// minReadySeconds after a start, in which the replica's peers may not be back yet.
	Unready bool `json:"unready"`
	// Moves has each listener whose address the upgrade would take away, and says how.
	Moves map[Listener]string `json:"moves"`
}

// ReadPool reads the chart's description, which is JSON.
func ReadPool(path string) (pool Pool, _ error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return pool, err
	}
	if err := json.Unmarshal(text, &pool); err != nil {
		return pool, fmt.Errorf("%s: %w", path, err)
	}
	return pool, nil
}

// An answer is what a replica said of itself, or why it said nothing.
type answer struct {
	Replica
	status api.Status
	err    error
}

// askAll puts a question to every replica at once, and returns the answers in the replicas' order.
func (p Pool) askAll(ctx context.Context, question func(*apiclient.Client, context.Context) (api.Status, error)) []answer {
	answers := make([]answer, len(p.Replicas))
	var asking sync.WaitGroup
	for i, replica := range p.Replicas {
		asking.Go(func() {
			a := &answers[i]
			a.Replica = replica
			var client *apiclient.Client
			if client, a.err = p.connect(replica); a.err == nil {
				defer client.Close()
				a.status, a.err = question(client, ctx)
			}
		})
	}
	asking.Wait()
	return answers
}

func (p Pool) connect(replica Replica) (*apiclient.Client, error) {
	options := apiclient.Options{URL: replica.URL, PinnedCertFile: p.CertFile}
	if p.TokenFile != "" {
		token, err := textfile.Read(p.TokenFile)
		if err != nil {
			return nil, fmt.Errorf("reading the token: %w", err)
		}
		options.Token = strings.TrimSpace(token)
	}
	return apiclient.New(options)
}

// lasting calls find each second until it finds no fault, and returns those that it still finds after patience.
func lasting(ctx context.Context, patience time.Duration, find func() (faults []string)) []string {
	deadline := time.Now().Add(patience)
	for {
		if faults := find(); len(faults) == 0 || time.Now().After(deadline) || !wait.For(ctx, time.Second) {
			return faults
		}
	}
}

// list puts each reason on a line of its own.
func list(reasons []string) string { return "\n  - " + strings.Join(reasons, "\n  - ") }
