package decode

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"cbgw/internal/cli/describe"
	"cbgw/internal/cli/pcap"
)

// readCapture shows a capture's PDUs, and then says how many it passed over and why.
func (r *run) readCapture(ctx context.Context, file *bufio.Reader) error {
	passedOver := map[string]int{}
	for m, err := range pcap.Read(file) {
		if ctx.Err() != nil {
			break
		}
		if r.fault(err); err != nil {
			continue
		}
		if m.Protocol == pcap.Unknown {
			m.Protocol = r.protocol
		}
		if reason := r.reasonToPassOver(m); reason != "" {
			passedOver[reason]++
			continue
		}
		d, err := r.explain(m)
		if describe.IsBesideThePoint(err) {
			passedOver["of other procedures"]++
			continue
		}
		if err != nil {
			r.fault(fmt.Errorf("packet %d: %w", m.Packet, err))
		}
		if d != nil {
			d.Locate(describe.Origin{Packet: m.Packet, Time: m.Time, From: m.From, To: m.To})
			if err := r.show(d); err != nil {
				return err
			}
		}
	}

	var counts []string
	for _, reason := range slices.Sorted(maps.Keys(passedOver)) {
		counts = append(counts, fmt.Sprintf("%d %s", passedOver[reason], reason))
	}
	if counts != nil {
		fmt.Fprintf(r.Stderr, "Messages passed over: %s.\n", strings.Join(counts, "; "))
	}
	if r.fault(context.Cause(ctx)); r.shown == 0 && r.faults == nil {
		return errors.New("the capture has nothing to show")
	}
	return r.err()
}

func (r *run) reasonToPassOver(m pcap.Message) string {
	switch {
	case m.Protocol == pcap.Unknown:
		return "whose protocol the capture does not tell (name it to see them)"
	case m.Protocol == pcap.Other:
		return "of other protocols"
	case r.protocol != pcap.Unknown && m.Protocol != r.protocol:
		return fmt.Sprintf("of %s, which was not asked for", m.Protocol)
	case m.Repeated:
		return "seen before, as retransmissions are"
	}
	return ""
}
