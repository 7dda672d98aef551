package station

import (
	"bytes"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/rrc"
	"cbgw/s1ap"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var (
	home, shared = ran.PLMN{0x00, 0xf1, 0x10}, ran.PLMN{0x13, 0x40, 0x01}
	id           = ran.ENBID{PLMN: home, Number: 1}

	a, b, c         = ran.ECGI{PLMN: home, Cell: 0x101}, ran.ECGI{PLMN: home, Cell: 0x102}, ran.ECGI{PLMN: home, Cell: 0x103}
	ta1, ta2, ta2sh = ran.TAI{PLMN: home, TAC: 1}, ran.TAI{PLMN: home, TAC: 2}, ran.TAI{PLMN: shared, TAC: 2}

	threeCells = []Cell{
		{ID: a.CGI(), TAIs: areas(ta1), EAIs: []ran.EAI{7}},
		{ID: b.CGI(), TAIs: areas(ta1), EAIs: []ran.EAI{7, 8}},
		{ID: c.CGI(), TAIs: areas(ta2, ta2sh)},
	}
)

func areas(tais ...ran.TAI) []ran.TrackingArea { return each.Of(tais, ran.TAI.TrackingArea) }

// fromS1 decodes what an eNodeB sends, which may be nothing.
func fromS1(pdu []byte, err error) s1ap.Message {
	if must(pdu, err) == nil {
		return nil
	}
	return must(s1ap.Unmarshal(pdu))
}

type request = s1ap.WriteReplaceWarningRequest

func at(seconds float64) time.Time {
	return time.Unix(1e9, 0).Add(time.Duration(seconds * float64(time.Second)))
}

func ref(serial cbs.SerialNumber) cbs.Reference {
	return cbs.Reference{MessageID: 4370, SerialNumber: serial}
}

func refs(serials ...cbs.SerialNumber) (list []cbs.Reference) {
	for _, serial := range serials {
		list = append(list, ref(serial))
	}
	return list
}

func secondary(serial cbs.SerialNumber, period cbs.Seconds, count uint16) *request {
	return &request{Reference: ref(serial), RepetitionPeriod: period, Broadcasts: count, DCS: optional.Of[cbs.DCS](15), Content: []byte("text")}
}

func cmas(serial cbs.SerialNumber, period cbs.Seconds, count uint16) *request {
	return with(secondary(serial, period, count), func(r *request) { r.Concurrent = true })
}

func primary(serial cbs.SerialNumber) *request {
	return with(&request{Reference: ref(serial)}, addWarningType)
}

func addWarningType(r *request) { r.WarningType = optional.Of[cbs.WarningType](0x0180) }

func with(r *request, change func(*request)) *request {
	change(r)
	return r
}

func in(area ran.Area, r *request) *request { return with(r, func(r *request) { r.Area = area }) }

func listing(broadcasts uint16, cells ...ran.ECGI) (list []ran.CellCount) {
	for _, cell := range cells {
		list = append(list, ran.CellCount{Cell: cell.CGI(), Broadcasts: broadcasts})
	}
	return list
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

// The rules are those of every kind, and are tried on an eNodeB.
// A site is one, with a log of what its first cell starts and transmits.
type site struct {
	*Station
	started []cbs.Reference
	air     []string
}

func newSite(t *testing.T) *site {
	s := new(site)
	s.Station = New(Config{
		ID: id.Site(), Name: "site", Cells: threeCells,
		OnStart: func(cell ran.CGI, ref cbs.Reference) {
			if cell == a.CGI() {
				s.started = append(s.started, ref)
			}
		},
		OnAir: func(sent Transmission) {
			if sent.Cell == a.CGI() {
				s.air = append(s.air, heard(t, sent.Channel, sent.PDU))
			}
		},
	})
	return s
}

// heard names a PDU, such as "SIB12 1.0" for segment 0 of serial number 1.
func heard(t *testing.T, ch rrc.Channel, pdu []byte) string {
	m, err := rrc.Unmarshal(ch, pdu)
	if err != nil {
		t.Fatal(err)
	}
	if paging, ok := m.(*rrc.Paging); ok {
		return fmt.Sprintf("page etws=%t cmas=%t", paging.ETWS, paging.CMAS)
	}
	si := m.(*rrc.SystemInformation)
	if sib, ok := si.SIB10.Get(); ok {
		return fmt.Sprintf("SIB10 %d", sib.SerialNumber)
	}
	if sib, ok := si.SIB11.Get(); ok {
		return fmt.Sprintf("SIB11 %d.%d", sib.SerialNumber, sib.Number)
	}
	sib, _ := si.SIB12.Get()
	return fmt.Sprintf("SIB12 %d.%d", sib.SerialNumber, sib.Number)
}

func (s *site) sent(prefixes ...string) []string {
	return slices.DeleteFunc(slices.Clone(s.air), func(name string) bool {
		return !slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
	})
}

func (s *Station) handle(now time.Time, m s1ap.Message) s1ap.Message {
	_, reply, err := s.Handle(now, must(s1ap.Append(nil, m)))
	return fromS1(reply, err)
}

func (s *Station) write(seconds float64, req *request) ran.Report {
	return s.handle(at(seconds), req).(*s1ap.WriteReplaceWarningResponse).Completed
}

func (s *Station) cancel(seconds float64, req s1ap.KillRequest) ran.Report {
	return s.handle(at(seconds), &req).(*s1ap.KillResponse).Cancelled
}

func TestPeriodAndCount(t *testing.T) {
	const horizon = 10000
	for name, tc := range map[string]struct {
		req   *request
		texts int
		ends  float64 // 0: never on air
	}{
		"once":                       {cmas(1, 0, 1), 1, 60},
		"secondary once":             {secondary(1, 0, 1), 1, 60},
		"no period and no count":     {cmas(1, 0, 0), 0, 0},
		"no period":                  {cmas(1, 0, 2), 0, 0},
		"secondary with no period":   {secondary(1, 0, 2), 0, 0},
		"secondary with no count":    {secondary(1, 5, 0), 0, 0},
		"counted":                    {cmas(1, 5, 3), 3, 15},
		"secondary counted":          {secondary(1, 5, 3), 3, 15},
		"until killed":               {cmas(1, 1000, 0), 11, horizon + 1},
		"extended period":            {with(cmas(1, 1, 2), func(r *request) { r.ExtendedRepetitionPeriod = 4096 }), 2, 8192},
		"no coding scheme":           {with(cmas(1, 5, 3), func(r *request) { r.DCS = optional.Value[cbs.DCS]{} }), 0, 0},
		"primary alone":              {primary(1), 0, 60},
		"primary with a void text":   {with(secondary(1, 5, 0), addWarningType), 0, 60},
		"primary outlasts its text":  {with(secondary(1, 5, 3), addWarningType), 3, 60},
		"primary lasts as long":      {with(secondary(1, 50, 3), addWarningType), 3, 150},
		"too long to cut into SIB12": {with(cmas(1, 5, 3), func(r *request) { r.Content, r.Coordinates = []byte{1}, make([]byte, 1024) }), 0, 0},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t)
			equal(t, "completed", !s.write(0, tc.req).IsZero(), tc.ends > 0)
			if tc.ends > 0 {
				equal(t, "on air just before its end", s.OnAir(at(tc.ends-0.001), a.CGI()), refs(1))
			}
			if tc.ends < horizon {
				equal(t, "on air at its end", s.OnAir(at(tc.ends), a.CGI()), nil)
			}
			s.Advance(at(horizon))
			equal(t, "texts", len(s.sent("SIB11", "SIB12")), tc.texts)
			equal(t, "SIB10 is sent", len(s.sent("SIB10")) > 0, tc.req.WarningType.Present())
		})
	}
}

func TestReplaceAndConcurrent(t *testing.T) {
	s := newSite(t)
	s.write(0, cmas(1, 10, 0))
	s.write(1, secondary(2, 10, 9))
	s.write(2, cmas(3, 10, 0))
	equal(t, "concurrent warnings displace nothing", s.OnAir(at(2), a.CGI()), refs(1, 2, 3))

	s.write(3, in(ran.Area{Cells: []ran.CGI{a.CGI()}}, primary(4)))
	equal(t, "in the area", s.OnAir(at(3), a.CGI()), refs(1, 3, 4))
	equal(t, "outside it", s.OnAir(at(3), b.CGI()), refs(1, 2, 3))

	s.write(4, secondary(5, 0, 0))
	equal(t, "after a request with nothing to broadcast", s.OnAir(at(4), a.CGI()), refs(1, 3))
}

func TestDuplicate(t *testing.T) {
	s := newSite(t)
	s.write(0, in(ran.Area{Cells: []ran.CGI{a.CGI()}}, cmas(1, 10, 2)))
	equal(t, "response", s.write(5, cmas(1, 1, 100)), ran.Report{Cells: listing(0, a, b, c)})
	equal(t, "the first keeps its schedule", s.OnAir(at(20), a.CGI()), nil)
	equal(t, "other cells start it", s.OnAir(at(20), b.CGI()), refs(1))
	equal(t, "starts", s.started, refs(1))

	s.write(20, cmas(1, 10, 2))
	equal(t, "starts after it has finished", s.started, refs(1, 1))
	equal(t, "transmissions", len(s.sent("SIB12")), 3)
}

func TestSecondaryJoinsItsPrimary(t *testing.T) {
	s := newSite(t)
	s.write(0, primary(1))
	s.write(1, primary(1))
	s.write(1, secondary(1, 100, 2))
	s.write(1, secondary(1, 1, 9))
	const page = "page etws=true cmas=false"
	equal(t, "air", s.air, []string{page, "SIB10 1", page, "SIB11 1.0"})

	s.Advance(at(190))
	s.air = nil
	s.Advance(at(200))
	equal(t, "the primary stays with its secondary", len(s.sent("SIB10")) > 0, true)
	equal(t, "on air at the end", s.OnAir(at(201), a.CGI()), nil)
}

func TestAnswersInTheFormAsked(t *testing.T) {
	for name, tc := range map[string]struct {
		area ran.Area
		want func(broadcasts uint16) ran.Report
	}{
		"no area": {ran.Area{}, func(n uint16) ran.Report { return ran.Report{Cells: listing(n, a, b, c)} }},
		"cells": {ran.Area{Cells: []ran.CGI{c.CGI(), {PLMN: shared, Cell: a.CGI().Cell}, c.CGI()}}, func(n uint16) ran.Report {
			return ran.Report{Cells: listing(n, c)}
		}},
		"tracking areas": {ran.Area{TAIs: areas(ta2sh, ta1, ran.TAI{PLMN: home, TAC: 9})}, func(n uint16) ran.Report {
			return ran.Report{TAIs: []ran.TrackingAreaCells{{TAI: ta1.TrackingArea(), Cells: listing(n, a, b)}, {TAI: ta2sh.TrackingArea(), Cells: listing(n, c)}}}
		}},
		"emergency areas": {ran.Area{EAIs: []ran.EAI{7, 8, 9}}, func(n uint16) ran.Report {
			return ran.Report{EAIs: []ran.EAICells{{EAI: 7, Cells: listing(n, a, b)}, {EAI: 8, Cells: listing(n, b)}}}
		}},
		"elsewhere": {ran.Area{EAIs: []ran.EAI{9}}, func(uint16) ran.Report { return ran.Report{} }},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t)
			kill := s1ap.KillRequest{Reference: ref(1), Area: tc.area}
			equal(t, "completed", s.write(0, in(tc.area, cmas(1, 10, 0))), tc.want(0))
			equal(t, "cancelled", s.cancel(25, kill), tc.want(3))
			equal(t, "cancelled again", s.cancel(26, kill), ran.Report{})
		})
	}
}

func TestKill(t *testing.T) {
	s := newSite(t)
	onlyA := ran.Area{Cells: []ran.CGI{a.CGI()}}
	s.write(0, cmas(1, 10, 0))
	s.write(0, cmas(2, 10, 0))
	s.write(0, with(secondary(3, 5, 2), addWarningType))

	equal(t, "count", s.cancel(30, s1ap.KillRequest{Reference: ref(1), Area: onlyA}).Cells, listing(4, a))
	equal(t, "transmissions", len(s.sent("SIB12 1")), 4)
	equal(t, "count of a finished text", s.cancel(30, s1ap.KillRequest{Reference: ref(3), Area: onlyA}).Cells, listing(2, a))
	equal(t, "in the area", s.OnAir(at(30), a.CGI()), refs(2))
	equal(t, "outside it", s.OnAir(at(30), b.CGI()), refs(1, 2, 3))

	all := s1ap.KillRequest{Reference: ref(99), Area: ran.Area{TAIs: areas(ta1)}, KillAll: true}
	equal(t, "Kill-all", s.handle(at(31), &all), s1ap.Message(&s1ap.KillResponse{
		Reference: ref(99),
		Cancelled: ran.Report{TAIs: []ran.TrackingAreaCells{{TAI: ta1.TrackingArea(), Cells: listing(0, a, b)}}},
	}))
	equal(t, "Kill-all again", s.cancel(31, all), ran.Report{})
	equal(t, "outside Kill-all", s.OnAir(at(31), c.CGI()), refs(1, 2, 3))
	s.air = nil
	s.Advance(at(100))
	equal(t, "air after Kill-all", s.air, nil)
}

// Stepping through these two centuries would take hours.
func TestCountOverflowsWithNoListener(t *testing.T) {
	e := New(Config{ID: id.Site(), Cells: threeCells})
	e.write(0, cmas(1, 1, 0))
	const later = 200 * 365 * 86400
	e.Advance(at(later))
	equal(t, "count", e.cancel(later, s1ap.KillRequest{Reference: ref(1)}).Cells, listing(65535, a, b, c))
}

func TestCMASWarningsNeverInterleave(t *testing.T) {
	long := func(r *request) { r.Content = bytes.Repeat([]byte{1}, 300) }
	s := newSite(t)
	s.write(0, with(cmas(1, 2, 4), long))
	s.write(0, with(cmas(2, 3, 3), long))
	s.Advance(at(60))

	var want []string
	for _, serial := range []int{1, 2, 1, 2, 1, 1, 2} { // at 0, 0, 2, 3, 4, 6 and 6 s
		want = append(want, "page etws=false cmas=true", fmt.Sprintf("SIB12 %d.0", serial), fmt.Sprintf("SIB12 %d.1", serial))
	}
	equal(t, "air", s.air, want)
}

func TestFailureAndRestart(t *testing.T) {
	s := newSite(t)
	s.write(0, cmas(1, 10, 0))
	equal(t, "failure", fromS1(s.Fail(at(1), a.CGI())), s1ap.Message(&s1ap.PWSFailureIndication{ENB: id, Cells: []ran.ECGI{a}}))
	equal(t, "completed while failed", s.write(2, cmas(2, 10, 0)).Cells, listing(0, b, c))
	equal(t, "on air while failed", s.OnAir(at(2), a.CGI()), nil)

	equal(t, "restart", fromS1(s.Restart(at(3), a.CGI(), b.CGI())).(*s1ap.PWSRestartIndication),
		&s1ap.PWSRestartIndication{ENB: id, Cells: []ran.ECGI{a, b}, TAIs: []ran.TAI{ta1}, EAIs: []ran.EAI{7, 8}})
	equal(t, "restarted", s.OnAir(at(3), b.CGI()), nil)
	equal(t, "not restarted", s.OnAir(at(3), c.CGI()), refs(1, 2))
	equal(t, "reload", s.write(4, cmas(1, 10, 0)).Cells, listing(0, a, b, c))
	equal(t, "restart of all", fromS1(s.Restart(at(5))).(*s1ap.PWSRestartIndication).Cells, []ran.ECGI{a, b, c})
}

func TestManagement(t *testing.T) {
	s := newSite(t)
	equal(t, "setup", fromS1(s.SetupRequest()).(*s1ap.S1SetupRequest), &s1ap.S1SetupRequest{
		ENB: id, Name: "site", PagingDRX: s1ap.PagingDRX128,
		SupportedTAs: []s1ap.SupportedTA{{TAC: 1, PLMNs: []ran.PLMN{home}}, {TAC: 2, PLMNs: []ran.PLMN{home, shared}}},
	})
	s.write(0, cmas(1, 10, 0))

	ues := []s1ap.UEConnection{{MME: optional.Of[uint32](5)}}
	equal(t, "reset", s.handle(at(1), &s1ap.Reset{Connections: ues}), s1ap.Message(&s1ap.ResetAcknowledge{Connections: ues}))
	equal(t, "reply to an Error Indication", s.handle(at(1), &s1ap.ErrorIndication{}), nil)

	added := ran.ECGI{PLMN: home, Cell: 0x104}
	update := fromS1(s.Reconfigure(at(2), []Cell{{ID: a.CGI(), TAIs: areas(ta2)}, {ID: added.CGI(), TAIs: areas(ta2)}}))
	equal(t, "update", update.(*s1ap.ENBConfigurationUpdate).SupportedTAs, []s1ap.SupportedTA{{TAC: 2, PLMNs: []ran.PLMN{home}}})
	equal(t, "kept cell", s.OnAir(at(2), a.CGI()), refs(1))
	equal(t, "removed cell", s.OnAir(at(2), b.CGI()), nil)
	equal(t, "added cell", s.OnAir(at(2), added.CGI()), nil)
}

func TestSectors(t *testing.T) {
	equal(t, "macro", must(Sectors(id.Site(), 3, areas(ta1, ta2), nil)),
		[]Cell{{ID: a.CGI(), TAIs: areas(ta1)}, {ID: b.CGI(), TAIs: areas(ta2)}, {ID: c.CGI(), TAIs: areas(ta1)}})
	femto := ran.ENBID{PLMN: home, Kind: ran.HomeENB, Number: 0x101}.Site()
	equal(t, "home", must(Sectors(femto, 1, areas(ta1), nil))[0].ID, a.CGI())
	equal(t, "gNodeB", must(Sectors(gnb, 300, []ran.TrackingArea{ta5G}, nil))[299].ID.String(), "001-01:nr:0x00000112c")

	_, err := Sectors(femto, 2, areas(ta1), nil)
	equal(t, "two cells in a home eNodeB fail", err != nil, true)
	_, err = Sectors(id.Site(), 1, areas(ta1, ta2), nil)
	equal(t, "one cell for two tracking areas fails", err != nil, true)
	_, err = Sectors(gnb, 1, areas(ta1), nil)
	equal(t, "a 4G tracking area at a gNodeB fails", err != nil, true)
}
