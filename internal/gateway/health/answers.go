package health

import (
	"time"

	"cbgw/ran"
)

// Answers is how one replica's sites answered a Kill: a probe's, or that of an operator's Stop.
type Answers struct {
	Node     string    `json:"node"`
	At       time.Time `json:"at,omitzero"`
	Answered int       `json:"answered"`
	// Stopped counts those that had the warning on air.
	Stopped int `json:"stopped,omitempty"`
	// Silent are its sites that did not answer, and Away the known ones that no replica has.
	Silent Sites `json:"silent"`
	Away   Sites `json:"away"`
	// Fault is why nothing is known of the replica's sites.
	Fault string `json:"fault,omitempty"`
}

// Sites counts some sites, and names the first of them.
type Sites struct {
	Count int          `json:"count"`
	Named []ran.SiteID `json:"named,omitempty"`
}

// SitesOf names them all.
func SitesOf(all []ran.SiteID) Sites { return Sites{len(all), all} }

// Complete reports whether every site answered.
func (a Answers) Complete() bool { return a.Silent.Count == 0 && a.Away.Count == 0 && a.Fault == "" }

// Naming returns the answers with at most n names in each list.
func (a Answers) Naming(n int) Answers {
	a.Silent.Named = a.Silent.Named[:min(n, len(a.Silent.Named))]
	a.Away.Named = a.Away.Named[:min(n, len(a.Away.Named))]
	return a
}
