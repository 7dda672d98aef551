//go:build linux

package e2e

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"cbgw/cbs"
	"cbgw/internal/cbc"
	"cbgw/internal/limits"
	"cbgw/internal/testenv/natstest"
	"cbgw/internal/wire/transport"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/s1ap"
	"cbgw/sbcap"
)

const (
	// chartMemory is resources.limits.memory in the chart's values.
	chartMemory = 2 << 30
	// longestList is the most cells that a request can list, and longestListOctets what they take once decoded.
	longestList, longestListOctets = 65535, 1 << 20
)

// filler is a CBC that fills a gateway's memory.
type filler struct {
	*testing.B
	client *cbc.Client
	site   ran.ENBID
	lists  int
}

// cells returns a list that differs from all before it, and that has none of the site's cells.
func (f *filler) cells(count int) (area ran.Area) {
	f.lists++
	for i := range count {
		area.Cells = append(area.Cells, ran.CGI{PLMN: f.site.PLMN, Cell: ran.CellIdentity(f.lists + i)})
	}
	return area
}

func (f *filler) warning(id cbs.MessageID, serial, cells int) *sbcap.WriteReplaceWarningRequest {
	return &sbcap.WriteReplaceWarningRequest{
		Reference: cbs.Reference{MessageID: id, SerialNumber: cbs.SerialNumber(serial)}, Area: f.cells(cells),
		RepetitionPeriod: 60, Concurrent: true, DCS: optional.Of[cbs.DCS](0x0f), Content: bytes.Repeat([]byte{1}, 9600),
	}
}

func (f *filler) reload(int) *sbcap.WriteReplaceWarningRequest {
	request := f.warning(4380, 0, longestList)
	request.ENB = optional.Of(f.site)
	return request
}

func (f *filler) write(request *sbcap.WriteReplaceWarningRequest) sbcap.Cause {
	return must(f.client.Write(patient(f), request)).Cause
}

// untilRefused sends writes until one is refused for memory.
func (f *filler) untilRefused(what string, next func(int) *sbcap.WriteReplaceWarningRequest) {
	const most = 5000
	for n := range most {
		switch cause := f.write(next(n)); cause {
		case sbcap.CauseMessageAccepted:
		case sbcap.CauseMMEMemoryExceeded:
			f.Logf("%d %s were taken", n, what)
			return
		default:
			f.Fatalf("after %d %s: %v", n, what, cause)
		}
	}
	f.Fatalf("%d %s were taken, and none refused", most, what)
}

// overfill calls send for half as many of the longest lists again as fit a room that refuses nothing.
func overfill(room int, send func(int)) {
	for n := range room / longestListOctets * 3 / 2 {
		send(n)
	}
}

func (f *filler) stop(serial int, all bool) {
	stop := &sbcap.StopWarningRequest{
		Reference: cbs.Reference{MessageID: 4382, SerialNumber: cbs.SerialNumber(serial)}, Area: f.cells(longestList), StopAll: all,
	}
	if cause := must(f.client.Stop(patient(f), stop)).Cause; cause != sbcap.CauseMessageAccepted {
		f.Fatalf("a Stop was refused: %v", cause)
	}
}

// BenchmarkEveryLimitFull fills the rooms of package limits in a gateway that dies if it maps more than
// the chart allows. An earthquake warning must then still reach a site. Only the rooms for jobs that wait to be
// read or sent are not held full, since they empty as fast as a CBC can fill them.
func BenchmarkEveryLimitFull(b *testing.B) {
	nats := natstest.Start(b, "")
	g := startGateway(b, gatewayOptions{flags: []string{"--nats-url", nats.URL(), "--database-url", "none"}})
	if err := unix.Prlimit(g.cmd.Process.Pid, unix.RLIMIT_DATA, &unix.Rlimit{Cur: chartMemory, Max: chartMemory}, nil); err != nil {
		b.Fatal(err)
	}
	f := &filler{B: b, client: must(cbc.Dial(b.Context(), g.sbcap, cbc.Options{})), site: ran.ENBID{PLMN: ran.PLMN{0x00, 0xf1, 0x10}, Number: 0xfffff}}
	defer f.client.Close()
	enb := must(transport.Dial(b.Context(), g.s1ap, transport.Options{PPID: transport.S1AP}))
	defer enb.Abort()
	setup := &s1ap.S1SetupRequest{ENB: f.site, SupportedTAs: []s1ap.SupportedTA{{TAC: 1, PLMNs: []ran.PLMN{f.site.PLMN}}}}
	if err := enb.Send(must(s1ap.Append(nil, setup))); err != nil {
		b.Fatal(err)
	}
	must(enb.Receive())

	overfill(limits.RecentEndings, func(n int) { f.stop(n, true) })
	overfill(limits.PartialStops, func(n int) { f.stop(n, false) })
	overfill(limits.PastWarnings, func(n int) {
		never := f.warning(4381, n, longestList)
		never.RepetitionPeriod = 0 // which asks for no broadcast, so it is past at once
		f.write(never)
	})
	f.untilRefused("large warnings", func(n int) *sbcap.WriteReplaceWarningRequest { return f.warning(4380, n, longestList) })
	f.untilRefused("large tsunami warnings", func(n int) *sbcap.WriteReplaceWarningRequest { return f.warning(4353, n, longestList) })
	f.untilRefused("small warnings", func(n int) *sbcap.WriteReplaceWarningRequest { return f.warning(4379, n%500, 500) })
	overfill(limits.Reloads, func(n int) {
		if cause := f.write(f.reload(n)); cause != sbcap.CauseMessageAccepted {
			b.Fatalf("a reload was refused: %v", cause)
		}
	})

	nats.Kill()
	f.untilRefused("reloads without NATS", func(n int) *sbcap.WriteReplaceWarningRequest {
		reload := f.reload(n)
		reload.Area.Cells[longestList-1].Cell = ran.CellIdentity(f.site.Number) << 8 // one that reaches no site is refused
		return reload
	})
	for n := 0; !strings.Contains(g.log(), "dropped an event"); n++ { // a refused request is kept whole in its event
		if f.write(f.warning(4380, 1000, longestList)); n > 2*limits.Outbox/(7*longestList) {
			b.Fatal("the outbox does not fill")
		}
	}

	quake := &sbcap.WriteReplaceWarningRequest{Reference: cbs.Reference{MessageID: 4352}, WarningType: optional.Of[cbs.WarningType](0x0180)}
	if cause := f.write(quake); cause != sbcap.CauseMessageAccepted {
		b.Fatalf("an earthquake warning: %v", cause)
	}
	defer context.AfterFunc(patient(b), enb.Abort)()
	for heard := false; !heard; { // the reloads come first
		got, ok := must(s1ap.Unmarshal(must(enb.Receive()))).(*s1ap.WriteReplaceWarningRequest)
		heard = ok && got.Reference == quake.Reference
	}
	b.ReportMetric(float64(limits.Total>>20), "limits-MiB")
	b.ReportMetric(peakMemory(b, g.cmd.Process.Pid), "peak-MiB")
}

// peakMemory returns the most that a process has had resident, in MiB.
func peakMemory(b *testing.B, pid int) float64 {
	_, line, _ := bytes.Cut(must(os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))), []byte("VmHWM:"))
	var kibibytes float64
	if _, err := fmt.Sscan(string(line), &kibibytes); err != nil {
		b.Fatal(err)
	}
	return kibibytes / 1024
}
