package charthook

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"cbgw/internal/api/words"
	"cbgw/internal/cli/apiclient"
	"cbgw/internal/config"
	"cbgw/persistence"
	"cbgw/ran"
)

// shutOutCBCs names each connected CBC that the new settings would leave with no replica.
func shutOutCBCs(answers []answer, next config.Config) (reasons []string) {
	replicasOf := map[netip.Addr][]Replica{}
	for _, a := range answers {
		cbcs := a.status.Health.CBCs
		for _, cbc := range cbcs {
			address := cbc.Addr().Unmap()
			replicasOf[address] = append(replicasOf[address], a.Replica)
		}
		if len(cbcs) > next.MaxCBCs {
			reasons = append(reasons, fmt.Sprintf("%s has %d CBC associations, and config.max-cbcs would be %d.", a.Name, len(cbcs), next.MaxCBCs))
		}
	}
	for _, cbc := range slices.SortedFunc(maps.Keys(replicasOf), netip.Addr.Compare) {
		if !admits(next.CBCAllow, cbc) {
			reasons = append(reasons, fmt.Sprintf("The CBC at %s is connected, and allow.cbcs would not admit it.", cbc))
		} else if how, moved := allMove(replicasOf[cbc], sbcap); moved {
			reasons = append(reasons, fmt.Sprintf("The CBC at %s would lose every address that it is connected to: %s.", cbc, how))
		}
	}
	return reasons
}

// shutOutSites says how the new settings would turn away sites that are connected.
func (p Pool) shutOutSites(ctx context.Context, answers []answer, next config.Config) (reasons []string) {
	serving := map[Listener][]Replica{}
	for _, a := range answers {
		sites := a.status.Health.Sites
		onS1, onNG := sites[ran.ENodeB], sites[ran.NgENB]+sites[ran.GNodeB]
		for listener, count := range map[Listener]int{s1ap: onS1, ngap: onNG} {
			if count > 0 {
				serving[listener] = append(serving[listener], a.Replica)
			}
		}
		if onS1+onNG > next.MaxENodeBs {
			reasons = append(reasons, fmt.Sprintf("%s has %d sites, and config.max-enodebs would be %d.", a.Name, onS1+onNG, next.MaxENodeBs))
		}
	}
	if len(serving) == 0 {
		return nil
	}

	for _, listener := range slices.Sorted(maps.Keys(serving)) {
		if how, moved := allMove(serving[listener], listener); moved {
			reasons = append(reasons, fmt.Sprintf("The sites on %s would lose every address that they are connected to: %s.", listener, how))
		}
	}
	for _, plmn := range p.PLMNs {
		if !slices.Contains(next.PLMNs, plmn) {
			reasons = append(reasons, fmt.Sprintf("Sites are connected, and mme.plmns would lose %s.", plmn))
		}
	}
	dropped := slices.DeleteFunc(slices.Clone(p.SiteNetworks), func(network netip.Prefix) bool { return covers(next.ENBAllow, network) })
	if len(dropped) == 0 {
		return reasons
	}
	switch outside, err := p.sitesOutside(ctx, answers, next.ENBAllow); {
	case err != nil:
		reasons = append(reasons, fmt.Sprintf("allow.enodebs would lose some of %v, and whether a connected site is there cannot be told: %v.", dropped, err))
	case len(outside) > 0:
		reasons = append(reasons, fmt.Sprintf("allow.enodebs would not admit %s connected now: %s.",
			words.Plural(len(outside), "site"), words.Some(outside, len(outside))))
	}
	return reasons
}

// sitesOutside returns the connected sites that have no association from the networks. Only the history has their addresses.
func (p Pool) sitesOutside(ctx context.Context, answers []answer, networks []netip.Prefix) (outside []ran.SiteID, _ error) {
	i := slices.IndexFunc(answers, func(a answer) bool { return a.status.History.Up && !a.status.History.Behind })
	if i < 0 {
		return nil, errors.New("no replica has a current history")
	}
	client, err := p.connect(answers[i].Replica)
	if err != nil {
		return nil, err
	}
	defer client.Close()
	connected, err := client.Sites(ctx, apiclient.Selection{Filter: url.Values{"connected": {"true"}}})
	if err != nil {
		return nil, err
	}
	if len(connected.Sites) == 0 {
		return nil, errors.New("the history does not have them yet")
	}
	for _, row := range connected.Sites {
		site := row.Site.Site
		admitted := slices.ContainsFunc(site.Links, func(link persistence.Link) bool {
			peer, err := netip.ParseAddrPort(link.Address)
			return link.Up && err == nil && admits(networks, peer.Addr().Unmap())
		})
		if !admitted {
			outside = append(outside, site.Site)
		}
	}
	return outside, nil
}

// allMove reports whether the upgrade takes away a listener's address on every one of the replicas, and says how.
func allMove(replicas []Replica, listener Listener) (how string, moved bool) {
	var moves []string
	for _, replica := range replicas {
		if replica.Moves[listener] == "" {
			return "", false
		}
		moves = append(moves, fmt.Sprintf("on %s, %s", replica.Name, replica.Moves[listener]))
	}
	return strings.Join(slices.Compact(moves), "; "), true
}

func admits(networks []netip.Prefix, address netip.Addr) bool {
	return covers(networks, netip.PrefixFrom(address, address.BitLen()))
}

// covers reports whether one of the networks holds all of inner.
func covers(networks []netip.Prefix, inner netip.Prefix) bool {
	return slices.ContainsFunc(networks, func(outer netip.Prefix) bool { return outer.Bits() <= inner.Bits() && outer.Contains(inner.Addr()) })
}
