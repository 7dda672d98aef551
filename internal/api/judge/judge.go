// Package judge decides what is wrong with a gateway or a warning, and says it in words.
// The command line, the report and the console only show what it returns, so they cannot disagree.
//
// To add a finding about a replica, add an if statement to findings.go; for a concern about a warning, to concerns.go.
package judge

// Code names a kind of finding or concern for programs. It does not change when the wording does.
type Code string

// Severity is how much a finding or a concern matters.
type Severity string

// The severities, from the least.
const (
	OK      Severity = "ok"      // all is well
	Note    Severity = "note"    // worth knowing, with nothing to mend
	Caution Severity = "caution" // something needs mending, but warnings go out
	Fault   Severity = "fault"   // a warning would not go out, or someone must act on this one now
)
