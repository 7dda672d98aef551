package apiclient

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"cbgw/internal/api"
	"cbgw/internal/api/judge"
)

var cutOff = api.Status{Node: "a", Version: "1", CanWarn: true, Findings: []judge.Finding{
	{Subject: judge.Sites, Severity: judge.Caution, Sentence: "One is away."},
	{Subject: judge.Stream, Severity: judge.Caution, Sentence: "It fails.", Effect: "Wait.", Cause: "timeout", Stale: true},
	{Subject: judge.History, Severity: judge.OK, Sentence: "It is current."},
}}

func TestStatusShowsEveryFinding(t *testing.T) {
	var out strings.Builder
	if err := PrintStatus(&out, cutOff); err != nil {
		t.Fatal(err)
	}
	const want = `Yes: a warning would go out now, but see each CAUTION.

Replica           a, version 1
Sites    CAUTION  One is away.
Stream   CAUTION  It fails. Wait. Cause: timeout
History  ok       It is current.
`
	if diff := cmp.Diff(want, out.String()); diff != "" {
		t.Error(diff)
	}
}

func TestNotesAreTheFindingsThatPutAListInDoubt(t *testing.T) {
	if got := Notes(cutOff); got != "Note: It fails. Wait. Cause: timeout\n" {
		t.Errorf("got %q", got)
	}
}
