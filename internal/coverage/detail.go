package coverage

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"time"

	"cbgw/optional"
	"cbgw/ran"
)

var shareTimes = []time.Duration{time.Second, 4 * time.Second, 10 * time.Second, time.Minute}

// Detail returns the coverage in time and by tracking area, with the shares that were due by heard, or all once it is final.
func (m *Measurement) Detail(heard time.Time) Detail {
	d := Detail{Summary: m.summary, Shares: []Point{}, Inventory: m.network.version}
	delays := m.delays()
	d.Curve = m.curve(delays)
	for _, mark := range shareTimes {
		if len(m.units) > 0 && (m.final || heard.Sub(m.receivedAt) >= mark) {
			d.Shares = append(d.Shares, m.point(mark, sort.Search(len(delays), func(i int) bool { return delays[i] > mark })))
		}
	}
	areas := m.missedAreas()
	d.MissedAreas, d.MissedAreaCount = areas[:min(len(areas), MaxAreas)], len(areas)
	for _, t := range m.rows {
		if cell, listed := m.listed(t); listed && cell.Located {
			d.Positions++
		}
	}
	return d
}

// delays returns how long each confirmation took, in order.
func (m *Measurement) delays() (delays []time.Duration) {
	for _, t := range m.units {
		if t.heard != nil {
			delays = append(delays, m.delay(t.heard.At))
		}
	}
	slices.Sort(delays)
	return delays
}

// delay rounds up to a millisecond. Replicas' clocks differ a little, and nothing can come before the request did.
func (m *Measurement) delay(at time.Time) time.Duration {
	return (max(0, at.Sub(m.receivedAt)) + time.Millisecond - 1).Truncate(time.Millisecond)
}

func (m *Measurement) point(after time.Duration, confirmed int) Point {
	return Point{Seconds: float64(after.Milliseconds()) / 1000, Confirmed: confirmed, Percent: percent(confirmed, len(m.units))}
}

// curve spends half of its points on even rises and half on even ratios of time, so
// that both the first second and the stragglers show. A step that it omits only lowers it.
func (m *Measurement) curve(delays []time.Duration) []Point {
	curve := []Point{}
	if len(delays) == 0 {
		return curve
	}
	const steps = CurvePoints/2 - 1
	logTime := func(d time.Duration) float64 { return math.Log1p(float64(d.Milliseconds())) }
	span := logTime(delays[len(delays)-1]) + 1
	var lastRise, lastTime int
	for i, delay := range delays {
		if i+1 < len(delays) && delays[i+1] == delay {
			continue
		}
		// The rise reaches its last step only with the last confirmation.
		rise, timeStep := (i+1)*steps/len(delays), int(logTime(delay)*steps/span)
		if len(curve) == 0 || rise > lastRise || timeStep > lastTime {
			curve, lastRise, lastTime = append(curve, m.point(delay, i+1)), rise, timeStep
		}
	}
	return curve
}

// missedAreas has the worst first.
func (m *Measurement) missedAreas() []Area {
	type tally struct {
		Count
		misses map[Verdict]int
	}
	tallies := map[optional.Value[ran.TrackingArea]]*tally{}
	for _, t := range m.units {
		tai := m.areaOf(t)
		if tallies[tai] == nil {
			tallies[tai] = &tally{misses: map[Verdict]int{}}
		}
		sum := tallies[tai]
		if m.onAir(t) {
			sum.OnAir++
		}
		if sum.Targeted++; t.verdict.Result == Confirmed {
			sum.Confirmed++
		} else if t.verdict.Result.Missed() {
			sum.misses[*t.verdict]++
		}
	}
	areas := []Area{}
	for tai, sum := range tallies {
		area := Area{TAI: tai, Count: sum.Count}
		for verdict, count := range sum.misses {
			area.Reasons, area.Missed = append(area.Reasons, Miss{verdict.Result, verdict.Reason, count}), area.Missed+count
		}
		slices.SortFunc(area.Reasons, func(a, b Miss) int {
			return cmp.Or(cmp.Compare(b.Count, a.Count), cmp.Compare(a.Result, b.Result), cmp.Compare(a.Reason, b.Reason))
		})
		if area.Missed > 0 {
			areas = append(areas, area)
		}
	}
	slices.SortFunc(areas, func(a, b Area) int {
		first, second := a.TAI.Or(ran.TrackingArea{}), b.TAI.Or(ran.TrackingArea{})
		if order := cmp.Or(cmp.Compare(b.Missed, a.Missed), cmp.Compare(first.TAC, second.TAC)); order != 0 {
			return order
		}
		return cmp.Compare(first.String(), second.String())
	})
	return areas
}
