package bench

import (
	"slices"
	"sync"
	"testing"
	"time"

	"cbgw/internal/cli/apiclient"
	"cbgw/internal/wire/transport"
	"cbgw/ran"
)

// BenchmarkProbe times warnings to 10,000 eNodeBs while an operator probes them, and checks that the one deaf site is named.
func BenchmarkProbe(b *testing.B) {
	g := must(startGateway(b.Context(), Options{Network: transport.UDP}))(b)
	l := newLab(b, g, ran.ENodeB, scaled(national))
	defer l.close()
	deaf := &site{id: siteID(ran.ENodeB, 2*national), speaks: protocolOf(ran.ENodeB)}
	if err := deaf.setUp(b.Context(), g.address(ran.ENodeB)); err != nil {
		b.Fatal(err)
	}
	defer deaf.conn.Abort()
	operator := must(apiclient.Local(b.Context(), g.dir))(b)
	defer operator.Close()

	// A probe spends this long on sending, and then waits for the deaf site.
	const sitesPerSecond = 2000
	sending := time.Duration(len(l.sites)) * time.Second / sitesPerSecond
	var calm, probing []time.Duration
	for range 5 { // in turns, so that a change in the machine's load falls on both
		calm = append(calm, l.times(3)...)
		l.rest()
		var probe sync.WaitGroup
		probe.Go(func() {
			report, err := operator.Probe(b.Context())
			if err != nil || !slices.Equal(report.Replicas[0].Silent.Named, []ran.SiteID{deaf.id}) {
				b.Errorf("the probe gave %+v, %v", report, err)
			}
		})
		for began := time.Now(); time.Since(began) < sending/2; {
			probing = append(probing, l.times(1)...)
		}
		probe.Wait()
	}
	b.ReportMetric(milliseconds(median(calm)), "calm-ms")
	b.ReportMetric(milliseconds(median(probing)), "probing-ms")
	b.ReportMetric(float64(median(probing))/float64(median(calm)), "ratio")
}
