package proxy

import (
	"strings"
	"testing"
	"time"

	"cbgw/cbs"
	"cbgw/internal/wire/ie"
	"cbgw/internal/wire/transport"
)

type namedGateway struct {
	transport.Conn
	name byte
}

// In a script, "Aw1" is gateway A's write of warning 1 and "Ck2" the core's Kill
// of warning 2. The site's answer is "<w1", and its Error Indication "!w".
func TestWhoGetsAnAnswer(t *testing.T) {
	for name, c := range map[string]struct{ script, want string }{
		"each gets its own":                     {"Cw1 Aw2 <w2 <w1", "A C"},
		"a Kill's answer is not a write's":      {"Cw1 Ak1 <k1 <w1", "A C"},
		"all get the first answer, once":        {"Ak1 Bk1 Ck1 <k1 <k1 <k1", "ABC - -"},
		"one that nobody asked for":             {"Aw1 <w1 <w1 <w2", "A C C"},
		"one asker's two areas":                 {"Aw1 Aw1 <w1 <w1", "A A"},
		"two areas, each from two gateways":     {"Aw1 Bw1 Aw1 Bw1 <w1 <w1 <w1 <w1", "AB - AB -"},
		"the same, one gateway after the other": {"Aw1 Aw1 Bw1 Bw1 <w1 <w1 <w1 <w1", "AB AB - -"},
		"a site that answers copies only once":  {"Aw1 Bw1 <w1 Aw1 <w1", "AB A"},
		"an objection leaves later ones open":   {"Aw1 Bw2 Ck3 !w <w2 <k3", "AB B C"},
		"an objection to each copy":             {"Aw1 Bw1 !w !w !w", "AB B C"},
		"an unanswered request is forgotten":    {"Ak1 ... Bk2 !k", "B"},
		"a late answer still finds its asker":   {"Aw1 ... <w1", "A"},
	} {
		var r requests
		var got []string
		now := time.Now()
		for step := range strings.FieldsSeq(c.script) {
			now = now.Add(time.Millisecond)
			about := subject{ie.ProcedureCode(step[1]), cbs.Reference{MessageID: cbs.MessageID(step[len(step)-1])}}
			switch step[0] {
			case '.':
				now = now.Add(requestLifetime)
			case '<':
				got = append(got, names(r.answer(about, now)))
			case '!':
				got = append(got, names(r.object(about.procedure)))
			case 'C':
				r.add(about, theCore, now)
			default:
				r.add(about, asker{namedGateway{name: step[0]}}, now)
			}
		}
		if got := strings.Join(got, " "); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func names(askers []asker) string {
	if len(askers) == 0 {
		return "-"
	}
	var text []byte
	for _, a := range askers {
		if a == theCore {
			text = append(text, 'C')
		} else {
			text = append(text, a.gateway.(namedGateway).name)
		}
	}
	return string(text)
}

func TestRequestsAreBounded(t *testing.T) {
	var r requests
	now := time.Now()
	for range 2 * maxRequests {
		r.add(subject{}, theCore, now)
	}
	if len(r.open) != maxRequests {
		t.Errorf("%d requests are kept, want %d", len(r.open), maxRequests)
	}
}
