package network

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"cbgw/cbs"
	"cbgw/internal/emulator/station"
	"cbgw/optional"
	"cbgw/ran"
)

// connectWait is how long `fail` and `restart` wait for their site to connect,
// so that a script may give them straight after the start, or after `return`.
const connectWait = 5 * time.Second

// Do carries out one command, such as "restart 001-01:0x101", and answers it with
// a [Done] or a [Failed] event. The events of the site itself come before the answer.
func (n *Network) Do(ctx context.Context, command string) {
	n.commands.Lock()
	defer n.commands.Unlock()
	answer := Event{Kind: Done, Command: command}
	if err := n.do(ctx, strings.Fields(command), &answer); err != nil {
		answer.Kind, answer.Reason = Failed, err.Error()
	}
	n.emit(answer)
}

// do names in the answer the site and the cell that the command turns out to be for.
func (n *Network) do(ctx context.Context, words []string, answer *Event) error {
	if len(words) == 0 {
		return errors.New("no command")
	}
	switch verb, args := strings.ToLower(words[0]), words[1:]; verb {
	case "fail", "restart":
		if len(args) != 1 {
			return fmt.Errorf("want %s CELL", verb)
		}
		report := (*station.Runner).Fail
		if verb == "restart" {
			report = (*station.Runner).Restart
		}
		return n.inCell(args[0], answer, func(c *cell) error {
			if err := c.site.awaitGateway(ctx); err != nil {
				return err
			}
			return report(c.site.runner, c.id)
		})
	case "move":
		if len(args) < 2 {
			return errors.New("want move CELL LAT,LON")
		}
		return n.inCell(args[0], answer, func(c *cell) error { return c.move(strings.Join(args[1:], " ")) })
	case "mute", "unmute", "drop", "return":
		if len(args) != 1 {
			return fmt.Errorf("want %s SITE", verb)
		}
		s, err := n.site(args[0])
		if err != nil {
			return err
		}
		answer.Site = s.id
		return s.do(ctx, verb)
	default:
		return fmt.Errorf("unknown command %.40q: want fail, restart, mute, unmute, drop, return or move", words[0])
	}
}

func (n *Network) inCell(name string, answer *Event, do func(*cell) error) error {
	id, err := ran.ParseCGI(name)
	if err != nil {
		return err
	}
	if len(n.cells[id]) == 0 {
		return fmt.Errorf("the network has no cell %s", name)
	}
	answer.Site, answer.Cell = n.cells[id][0].site.id, id
	for _, c := range n.cells[id] {
		err = errors.Join(err, do(c))
	}
	return err
}

func (n *Network) site(name string) (*site, error) {
	id, err := ran.ParseSiteID(name)
	if err != nil {
		return nil, err
	}
	if n.sites[id] == nil {
		return nil, fmt.Errorf("the network has no site %s", name)
	}
	return n.sites[id], nil
}

func (s *site) do(ctx context.Context, verb string) error {
	switch verb {
	case "mute":
		s.runner.Mute()
	case "unmute":
		s.runner.Unmute()
	case "drop":
		s.dropped = true
		return s.runner.PowerOff(ctx)
	case "return":
		s.dropped = false
		s.runner.Reconnect()
	}
	return nil
}

func (s *site) awaitGateway(ctx context.Context) error {
	if s.dropped {
		return fmt.Errorf("site %v is dropped: return it first", s.id)
	}
	ctx, cancel := context.WithTimeoutCause(ctx, connectWait, fmt.Errorf("site %v is connected to no gateway", s.id))
	defer cancel()
	return s.runner.WaitAnyConnected(ctx)
}

func (c *cell) move(to string) error {
	position, err := ParsePosition(to)
	switch {
	case err != nil:
		return fmt.Errorf("position %.40q: %w", to, err)
	case c.handset == nil:
		return fmt.Errorf("cell %v has no handset", c.id)
	}
	c.handset.Move(optional.Of(position))
	return nil
}

// ParsePosition reads "LAT,LON", in degrees.
func ParsePosition(s string) (cbs.Point, error) {
	north, east, _ := strings.Cut(s, ",")
	lat, latErr := strconv.ParseFloat(strings.TrimSpace(north), 64)
	lon, lonErr := strconv.ParseFloat(strings.TrimSpace(east), 64)
	if inRange := math.Abs(lat) <= 90 && math.Abs(lon) <= 180; latErr != nil || lonErr != nil || !inRange {
		return cbs.Point{}, errors.New("want latitude (-90 to 90) and then longitude (-180 to 180), such as 35.68,139.77")
	}
	return cbs.Point{Lat: lat, Lon: lon}, nil
}
