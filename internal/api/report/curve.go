package report

import (
	"fmt"
	"math"
	"strings"
)

// The plot's size, as in report.html, and the seconds at its left edge.
const (
	plotWidth  = 600
	plotHeight = 110
	plotStart  = 0.01
)

// A curve is coverage over time. Its axis is logarithmic: sites answer in milliseconds, and catch up in hours.
type curve struct {
	Line  string
	Ticks []tick
}

type tick struct {
	X     int
	Label string
}

func drawCurve(r *Report) *curve {
	points := r.Coverage.Curve
	if len(points) == 0 {
		return nil
	}
	last := points[len(points)-1].Seconds
	end := 1.5 * max(60, last)
	x := func(seconds float64) float64 {
		return plotWidth * math.Log(max(seconds, plotStart)/plotStart) / math.Log(end/plotStart)
	}

	var line strings.Builder
	fmt.Fprintf(&line, "M0 %d", plotHeight)
	for _, p := range points {
		fmt.Fprintf(&line, "H%.1fV%.1f", x(p.Seconds), plotHeight*(1-p.Percent/100))
	}
	known := end
	if r.Interim != nil {
		known = r.Interim.HeardUntil.Sub(r.Warning.ReceivedAt).Seconds()
	}
	fmt.Fprintf(&line, "H%.1f", x(min(max(known, last), end)))

	c := &curve{Line: line.String()}
	for _, mark := range []struct {
		seconds float64
		label   string
	}{{0.1, "0.1 s"}, {1, "1 s"}, {4, "4 s"}, {10, "10 s"}, {60, "60 s"}, {600, "10 min"}, {3600, "1 h"}, {86400, "1 d"}} {
		if mark.seconds < end {
			c.Ticks = append(c.Ticks, tick{int(math.Round(x(mark.seconds))), mark.label})
		}
	}
	return c
}

// Under is the outline of the area below the line.
func (c *curve) Under() string { return fmt.Sprintf("%sV%dz", c.Line, plotHeight) }
