package ue_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"cbgw/cbs"
	"cbgw/internal/emulator/ue"
	"cbgw/optional"
	"cbgw/rrc"
)

var (
	town  = cbs.Point{Lat: 40, Lon: -100}
	hills = cbs.Point{Lat: 41, Lon: -100}
	lake  = cbs.Point{Lat: 42, Lon: -100}
)

func fenced(ref cbs.Reference, text string, center cbs.Point) []rrc.SystemInformation {
	area := cbs.Coordinates{Circles: []cbs.Circle{{Center: center, Radius: 5000}}}
	return sib12(textSegments(ref, text, ""), must(area.MarshalBinary()))
}

func trigger(shared bool, refs ...cbs.Reference) []rrc.SystemInformation {
	content := must(cbs.Trigger{Warnings: refs, SharedArea: shared}.MarshalBinary())
	return sib12(thirds(cbs.Reference{MessageID: 4400}, 0x0f, content), nil)
}

func (b *bench) holds(want ...cbs.Reference) {
	b.t.Helper()
	if got := b.Held(); !slices.Equal(got, want) {
		b.t.Errorf("held %v, want %v", got, want)
	}
}

func TestGeofencing(t *testing.T) {
	for name, c := range map[string]struct {
		cfg  ue.Config
		want []string
	}{
		"inside":         {ue.Config{Position: optional.Of(town)}, []string{"Go"}},
		"outside":        {ue.Config{Position: optional.Of(hills)}, nil},
		"no position":    {ue.Config{}, []string{"Go"}},
		"pre-Release-15": {ue.Config{Position: optional.Of(hills), PreRelease15: true}, []string{"Go"}},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, c.cfg)
			b.hear(fenced(flood, "Go", town)...)
			b.hear(trigger(false, flood)...)
			b.shows(c.want...)
		})
	}
}

func TestUnreadableCoordinatesShowTheWarning(t *testing.T) {
	b := newBench(t, ue.Config{Position: optional.Of(hills)})
	s := sib12(textSegments(flood, "Go", ""), []byte{0xf0, 0x0c, 0})
	b.hear(s[:2]...)
	if err := b.receive(s[2]); err == nil || !strings.Contains(err.Error(), "unknown tag 15") {
		t.Errorf("got %v", err)
	}
	b.shows("Go")
}

func TestRepetitionChecksThePositionAgain(t *testing.T) {
	b := newBench(t, ue.Config{Position: optional.Of(hills)})
	b.hear(slices.Repeat(fenced(flood, "Go", town), 2)...)
	b.holds(flood)
	for _, position := range []cbs.Point{town, hills} {
		b.Move(optional.Of(position))
		b.hear(fenced(flood, "Go", town)...)
		b.holds()
	}
	b.shows("Go")
}

func TestTrigger(t *testing.T) {
	for name, c := range map[string]struct {
		position optional.Value[cbs.Point]
		after    time.Duration
		trigger  []rrc.SystemInformation
		shown    []string
		held     []cbs.Reference
	}{
		"still outside":  {optional.Of(lake), 0, trigger(true, flood, fire), nil, []cbs.Reference{flood, fire}},
		"now inside one": {optional.Of(town), 0, trigger(false, flood, fire), []string{"flood"}, []cbs.Reference{fire}},
		"names another":  {optional.Of(town), 0, trigger(true, fire), nil, []cbs.Reference{flood, fire}},
		"shared area":    {optional.Of(town), 0, trigger(true, flood, fire), []string{"flood", "fire"}, nil},
		"position lost":  {optional.Value[cbs.Point]{}, 0, trigger(false, fire), []string{"fire"}, []cbs.Reference{flood}},
		"a day too late": {optional.Of(town), 24 * time.Hour, trigger(false, flood), nil, nil},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, ue.Config{Position: optional.Of(lake), ShowTests: true})
			b.hear(slices.Concat(fenced(flood, "flood", town), fenced(fire, "fire", hills), c.trigger)...)
			b.shows()

			b.Move(c.position)
			b.wait(c.after)
			b.hear(slices.Repeat(c.trigger, 2)...)
			b.shows(c.shown...)
			b.holds(c.held...)
		})
	}
}
