package checkpoint

import (
	"errors"
	"net/netip"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"cbgw/cbs"
	"cbgw/internal/gateway/siteset"
	"cbgw/queue"
	"cbgw/ran"
)

// sample has every field of version 1 set.
func sample() *State {
	at, home := time.Date(2026, 3, 1, 12, 0, 0, 5, time.UTC), ran.PLMN{0x00, 0xf1, 0x10}
	gnb, henb := ran.SiteID{PLMN: home, Kind: ran.GNodeB, Bits: 24, Number: 5}, ran.SiteID{PLMN: home, Bits: 28, Number: 0x301}
	cells, tais := []ran.CGI{{PLMN: home, NR: true, Cell: 0x5001}}, []ran.TrackingArea{{PLMN: home, FiveG: true, TAC: 0x10001}}
	set := &siteset.Set{Places: []uint32{0}, Words: []uint64{2}, Changed: at}
	return &State{
		Batches: []LastBatch{{Replica: queue.Replica{Node: "east", Run: queue.ID{1}}, Number: 7, Stamp: at}},
		Directory: Directory{
			Runs: []Run{{ID: queue.ID{1}, Heard: at}, {ID: queue.ID{2}, Heard: at, Over: true}},
			Sites: []Site{{ID: henb}, {
				ID: gnb, TAIs: tais, Former: []ran.TrackingArea{{PLMN: home, TAC: 2}}, Moved: at, Concentrator: true,
				Behind: map[ran.SiteID][]ran.CGI{henb: cells}, Described: 1772366400000, Seen: 1772366400001, Links: []int{0, 1},
			}},
		},
		CBCs: CBCs{
			Held:    []Report{{&queue.PWSReport{ID: queue.ID{3}, Kind: queue.PWSRestart, Site: henb, Cells: cells, TAIs: tais, EAIs: []ran.EAI{9}, Via: gnb}, at}},
			Copies:  []Copies{{Content: [32]byte{4}, ByNode: map[string]int{"east": 2}, Last: at}},
			Stopped: siteset.Snapshot[StopAnswer]{Sites: []ran.SiteID{henb, gnb}, Sets: map[StopAnswer]*siteset.Set{{queue.ID{5}, true}: set}},
		},
		Kills: map[string]siteset.Snapshot[Kill]{"east": {
			Sites: []ran.SiteID{gnb, henb}, Sets: map[Kill]*siteset.Set{{queue.ID{5}, true, cbs.Reference{MessageID: 4370, SerialNumber: 0x4001}}: set},
		}},
	}
}

func marshal(t testing.TB, s *State) []byte {
	t.Helper()
	stored, err := Marshal(s)
	if err != nil {
		t.Fatal(err)
	}
	return stored
}

func TestWhatIsStoredIsReadWhole(t *testing.T) {
	fixture, err := os.ReadFile("testdata/v1")
	if err != nil {
		t.Fatal(err)
	}
	for name, stored := range map[string][]byte{"version 1": fixture, "this release": marshal(t, sample())} {
		got, err := Unmarshal(stored)
		if diff := cmp.Diff(sample(), got); err != nil || diff != "" {
			t.Errorf("%s: %v (-want +got):\n%s", name, err, diff)
		}
	}
}

func TestTheAddressesThatAnsweredKillsAreStored(t *testing.T) {
	s := sample()
	kills := s.Kills["east"]
	kills.Addresses = []netip.Addr{{}, netip.MustParseAddr("192.0.2.1")}
	s.Kills["east"] = kills
	if got, err := Unmarshal(marshal(t, s)); err != nil || !slices.Equal(got.Kills["east"].Addresses, kills.Addresses) {
		t.Errorf("read %+v: %v", got, err)
	}
}

func TestDamageNeverChangesWhatIsRead(t *testing.T) {
	stored := marshal(t, sample())
	for i := range stored {
		if _, err := Unmarshal(stored[:i]); err == nil {
			t.Fatalf("the first %d octets were read", i)
		}
		flipped := slices.Clone(stored)
		flipped[i] ^= 1 << (i % 8)
		if got, err := Unmarshal(flipped); err == nil && !cmp.Equal(got, sample()) { // gzip's header has bits that mean nothing
			t.Fatalf("with octet %d damaged it reads as %+v", i, got)
		}
	}
}

func TestANewerFormatIsNamed(t *testing.T) {
	if _, err := Unmarshal([]byte{version + 1, '?'}); !errors.Is(err, queue.ErrNewerFormat) {
		t.Errorf("got %v", err)
	}
}

func TestAStateThatCannotBeRestoredIsRefused(t *testing.T) {
	for name, spoil := range map[string]func(*State){
		"a link to no run":      func(s *State) { s.Directory.Runs = s.Directory.Runs[:1] },
		"an ID that is too big": func(s *State) { s.Directory.Sites[0].ID.Bits = 29 },
		"too few addresses":     func(s *State) { s.CBCs.Stopped.Addresses = make([]netip.Addr, 1) },
		"an empty report":       func(s *State) { s.CBCs.Held[0].Report = nil },
		"a set without words":   func(s *State) { s.CBCs.Stopped.Sets[StopAnswer{}] = &siteset.Set{Places: []uint32{1}} },
	} {
		s := sample()
		spoil(s)
		if _, err := Unmarshal(marshal(t, s)); err == nil {
			t.Errorf("%s was read", name)
		}
	}
}
