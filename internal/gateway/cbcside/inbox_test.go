package cbcside

import (
	"strings"
	"testing"

	"cbgw/cbs"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/sbcap"
)

func TestEveryRequestPassesReloads(t *testing.T) {
	// A step is a (w)rite, a (r)eload, a (s)top or a stop of (a)ll, with a serial. In capitals it is not concurrent.
	for sent, want := range map[string]string{
		"r1 r2 w3 s4 W5": "w3 s4 W5 r1 r2",
		"w1 r1 r1 w2":    "w1 w2 r1 r1",
		"r1 s1 w2":       "s1 w2 r1",
		"r1 w1":          "w1 r1",
		"r1 a9":          "a9 r1",
		"R1 w2 W3":       "w2 W3 R1",
	} {
		b, steps := newInbox(), strings.Fields(sent)
		for i, step := range steps {
			reference, kind := cbs.Reference{SerialNumber: cbs.SerialNumber(step[1])}, strings.ToLower(step[:1])
			write := &sbcap.WriteReplaceWarningRequest{Reference: reference, Concurrent: kind == step[:1]}
			var message sbcap.Message = write
			switch kind {
			case "r":
				write.ENB = optional.Of(ran.ENBID{})
			case "s", "a":
				message = &sbcap.StopWarningRequest{Reference: reference, StopAll: kind == "a"}
			}
			in, _ := incomingOf(message, nil)
			b.put(arrival{octets: i, request: in})
		}
		b.close()
		var got []string
		for a, ok := b.take(); ok; a, ok = b.take() {
			got = append(got, steps[a.octets])
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%q is taken as %q, want %q", sent, got, want)
		}
	}
}
