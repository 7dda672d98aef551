package charthook

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"cbgw/internal/api/judge"
	"cbgw/internal/cli/apiclient"
	"cbgw/internal/text/printable"
)

// Test has every replica check itself, and prints what each found. It puts nothing on air, and needs
// no peers. A pool that was installed a moment ago is still starting, so it asks again for up to patience.
func Test(ctx context.Context, w io.Writer, pool Pool, patience time.Duration) error {
	var answers []answer
	faults := lasting(ctx, patience, func() (faults []string) {
		answers = pool.askAll(ctx, (*apiclient.Client).Check)
		for _, a := range answers {
			faults = append(faults, a.faults(pool.History)...)
		}
		return faults
	})

	for _, a := range answers {
		if a.err == nil {
			if err := apiclient.PrintStatus(w, a.status); err != nil {
				return err
			}
			fmt.Fprintln(w)
		}
	}
	if len(faults) > 0 {
		return errors.New("the test failed:" + list(faults))
	}
	_, err := fmt.Fprintln(w, "The test passed: every replica works. It does not judge whether CBCs and sites are connected.")
	return err
}

// faults returns what is wrong with the replica itself, whatever peers it has.
func (a answer) faults(keepsHistory bool) (faults []string) {
	if a.err != nil {
		return []string{fmt.Sprintf("%s: %v", a.Name, a.err)}
	}
	own := []judge.Subject{judge.Stream, judge.Journal, judge.Replica, judge.Pool}
	if history := a.status.History; keepsHistory && (!history.Up || history.Problem != "") {
		own = append(own, judge.History)
	}
	for _, f := range a.status.Findings {
		if slices.Contains(own, f.Subject) && (f.Severity == judge.Caution || f.Severity == judge.Fault) {
			faults = append(faults, printable.Line(strings.TrimSpace(fmt.Sprintf("%s: %s: %s %s", a.Name, f.Subject, f.Sentence, f.Cause))))
		}
	}
	return faults
}
