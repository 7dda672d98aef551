// Package health says whether a replica can warn, and if not, why.
package health

import (
	"net/netip"

	"cbgw/ran"
)

// Report is a replica's own state. Each fault is a reason in words, and empty if all is well.
type Report struct {
	// CBCs are the associations that this replica has now.
	CBCs []netip.AddrPort `json:"cbcs"`
	// NamedCBCs has each name in cbc-allow, with those of the associations that are that CBC's.
	NamedCBCs map[string][]netip.AddrPort `json:"named_cbcs,omitempty"`
	// MissingCBCs are the named ones that no replica has, as far as this one hears.
	MissingCBCs []string `json:"missing_cbcs,omitempty"`
	// Disagreements has a sentence for each way in which the replicas do not fit together.
	Disagreements []string `json:"disagreements,omitempty"`
	// Probe is this replica's latest, if it has made one.
	Probe *Answers `json:"probe,omitempty"`
	// NoStandingCBC reports that the replica is meant to have no CBC between warnings.
	NoStandingCBC bool `json:"no_standing_cbc,omitempty"`
	// Settings is why the latest reload of the settings changed nothing.
	Settings string `json:"settings_fault,omitempty"`

	// Sites counts those set up on this replica, and KnownSites those on any replica in the last day.
	Sites      map[ran.SiteKind]int `json:"sites"`
	KnownSites int                  `json:"known_sites"`

	// Stream is why the jobs stream cannot be read or written, with NATS's own error.
	Stream string `json:"stream_fault,omitempty"`
	// NATSVersion says so if the NATS server is of a version that is not supported.
	NATSVersion string `json:"nats_version_fault,omitempty"`
	// Journal is why the journal cannot be written.
	Journal string `json:"journal_fault,omitempty"`
	// Journalled counts the jobs that wait in the journal, or in memory, for the stream.
	Journalled int `json:"journalled"`
	// Lost describes the latest record that the stream lost, for as long as warnings are withheld for it.
	Lost string `json:"lost_record,omitempty"`
}
