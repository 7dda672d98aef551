//go:build unix

package charthook

import (
	"encoding/json"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"cbgw/internal/api"
	"cbgw/internal/api/judge"
	"cbgw/internal/config"
	"cbgw/internal/testenv/natstest"
	"cbgw/internal/testenv/pgtest"
	"cbgw/persistence"
	"cbgw/queue"
	"cbgw/ran"
)

// A scene is a pool of two that is healthy and about to be given the settings that it has. Each
// replica has the CBC at 192.0.2.8 and an eNodeB at 198.51.100.7.
type scene struct {
	pool     Pool
	statuses [2]api.Status
	servers  [2]*httptest.Server
	next     config.Config
}

func networks(texts ...string) (prefixes []netip.Prefix) {
	for _, text := range texts {
		prefixes = append(prefixes, netip.MustParsePrefix(text))
	}
	return prefixes
}

func write(t *testing.T, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func newScene(t *testing.T) *scene {
	t.Helper()
	home := ran.PLMN{0x00, 0xf1, 0x10}
	s := &scene{next: config.Default()}
	s.next.PLMNs, s.next.CBCAllow, s.next.ENBAllow = []ran.PLMN{home}, networks("192.0.2.8/32"), networks("198.51.100.0/24")
	s.pool = Pool{
		TokenFile: write(t, []byte("token\n")), History: true, PLMNs: s.next.PLMNs, SiteNetworks: s.next.ENBAllow, Override: "Add the override.",
	}
	sites := persistence.SitePage{Sites: []persistence.Site{{
		Site:  ran.ENBID{PLMN: home, Kind: ran.MacroENB, Number: 7}.Site(),
		Links: []persistence.Link{{Address: "198.51.100.7:36412", Up: true}, {Address: "198.51.100.200:36412"}},
	}}}

	for i := range s.statuses {
		status := &s.statuses[i]
		status.Node, status.Ready, status.History.Up = fmt.Sprint("cbgw-", i), true, true
		status.Health.CBCs = []netip.AddrPort{netip.MustParseAddrPort("192.0.2.8:4000")}
		status.Health.Sites = map[ran.SiteKind]int{ran.ENodeB: 1}
		status.Findings = []judge.Finding{{Subject: judge.Stream, Severity: judge.OK, Sentence: "It can be written."}}
		s.servers[i] = httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			switch {
			case r.Header.Get("Authorization") != "Bearer token":
				w.WriteHeader(http.StatusUnauthorized)
			case r.URL.Path == api.Prefix+"/sites":
				_ = json.NewEncoder(w).Encode(sites)
			default:
				_ = json.NewEncoder(w).Encode(status)
			}
		}))
		t.Cleanup(s.servers[i].Close)
		// The certificate does not have this name.
		url := strings.Replace(s.servers[i].URL, "127.0.0.1", "localhost", 1)
		s.pool.Replicas = append(s.pool.Replicas, Replica{Name: status.Node, URL: url, Moves: map[Listener]string{}})
	}
	s.pool.CertFile = write(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: s.servers[0].Certificate().Raw}))
	return s
}

func (s *scene) move(listener Listener, replicas ...int) {
	for _, i := range replicas {
		s.pool.Replicas[i].Moves[listener] = "it moves"
	}
}

func (s *scene) withoutHistory() {
	s.statuses[0].History.Up, s.statuses[1].History.Up = false, false
}

func (s *scene) checkUpgrade(t *testing.T) error {
	t.Helper()
	return CheckUpgrade(t.Context(), s.pool, func() (config.Config, error) { return s.next, nil }, 0)
}

// expect requires an error that has the reason, or none if the reason is empty.
func expect(t *testing.T, err error, reason string) {
	t.Helper()
	if (err == nil) != (reason == "") || err != nil && !strings.Contains(err.Error(), reason) {
		t.Errorf("got %v\nwant %q", err, reason)
	}
}

func TestWhichUpgradesAreRefused(t *testing.T) {
	for _, test := range []struct {
		name   string
		change func(*scene)
		reason string
	}{
		{"no change", func(*scene) {}, ""},
		{"no pool", func(s *scene) { s.pool.Replicas = nil }, ""},
		{"a replica is down", func(s *scene) { s.servers[0].Close() }, "cbgw-0 is down"},
		{"a replica is behind", func(s *scene) { s.statuses[1].Ready, s.statuses[1].NotReady = false, "behind" }, "cbgw-1 is not ready: behind"},
		{"a replica has just started", func(s *scene) { s.pool.Replicas[0].Unready = true }, "cbgw-0 is not ready yet"},
		{"a job is in a journal", func(s *scene) { s.statuses[1].Health.Journalled = 1 }, "cbgw-1 holds 1 request"},
		{"the history is down", (*scene).withoutHistory, ""},
		{"a key is no certificate's", func(s *scene) { s.next.HTTPTLSCert, s.next.HTTPTLSKey = s.pool.CertFile, s.pool.TokenFile }, "HTTPS certificate"},

		{"a slip in the CBCs", func(s *scene) { s.next.CBCAllow = networks("192.0.2.9/32") }, "192.0.2.8 is connected"},
		{"more CBCs", func(s *scene) { s.next.CBCAllow = networks("192.0.2.0/28") }, ""},
		{"too few CBCs", func(s *scene) { s.next.MaxCBCs = 0 }, "config.max-cbcs would be 0"},
		{"one of a CBC's replicas moves", func(s *scene) { s.move(sbcap, 1) }, ""},
		{"both move", func(s *scene) { s.move(sbcap, 0, 1) }, "on cbgw-0, it moves; on cbgw-1, it moves"},
		{"its only one moves", func(s *scene) { s.move(sbcap, 1); s.statuses[0].Health.CBCs = nil }, "192.0.2.8 would lose every address"},

		{"S1 moves", func(s *scene) { s.move(s1ap, 0, 1) }, "The sites on s1ap"},
		{"NG moves, and has no sites", func(s *scene) { s.move(ngap, 0, 1) }, ""},
		{"NG moves", func(s *scene) { s.move(ngap, 0); s.statuses[0].Health.Sites[ran.NgENB] = 1 }, "The sites on ngap"},
		{"too few sites", func(s *scene) { s.next.MaxENodeBs = 0 }, "config.max-enodebs would be 0"},
		{"a slip in the networks", func(s *scene) { s.next.PLMNs = []ran.PLMN{{0x00, 0xf1, 0x20}} }, "would lose 001-01"},
		{"a slip in the sites", func(s *scene) { s.next.ENBAllow = networks("198.51.100.128/25") }, "001-01:macro:7"},
		{"fewer sites, and none there", func(s *scene) { s.next.ENBAllow = networks("198.51.100.0/25") }, ""},
		{"fewer sites, with no history", func(s *scene) { s.next.ENBAllow = networks("198.51.100.0/25"); s.withoutHistory() }, "cannot be told"},
		{"more sites, with no history", func(s *scene) { s.next.ENBAllow = networks("198.51.0.0/16"); s.withoutHistory() }, ""},
	} {
		t.Run(test.name, func(t *testing.T) {
			s := newScene(t)
			test.change(s)
			err := s.checkUpgrade(t)
			if expect(t, err, test.reason); err != nil {
				expect(t, err, s.pool.Override)
			}
		})
	}
}

func TestSettingsThatDoNotLoadAreRefused(t *testing.T) {
	err := CheckUpgrade(t.Context(), Pool{}, func() (config.Config, error) { return config.Config{}, errors.New("no such setting") }, 0)
	expect(t, err, "no such setting")
}

func TestAFaultThatPassesDoesNotCount(t *testing.T) {
	findings := [][]string{{"a job is on its way to the stream"}, nil}
	faults := lasting(t.Context(), time.Hour, func() (found []string) {
		found, findings = findings[0], findings[1:]
		return found
	})
	if len(faults) > 0 {
		t.Errorf("got %v", faults)
	}
}

func TestOnlyTheReplicasOwnCertificateIsTrusted(t *testing.T) {
	s := newScene(t)
	s.pool.CertFile = write(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: []byte("another")}))
	expect(t, s.checkUpgrade(t), "its certificate is not the one in")
}

func TestTheNewLoginMustLeadToThePoolsStream(t *testing.T) {
	s := newScene(t)
	admin, user := natstest.StartRestricted(t, "", "")
	s.next.NATSURL = config.Secret(user)
	for range 2 { // the first check must not have made it
		expect(t, s.checkUpgrade(t), "stream not found")
	}

	q, err := queue.Open(t.Context(), queue.Options{URL: admin})
	if err != nil {
		t.Fatal(err)
	}
	defer q.Close()
	expect(t, s.checkUpgrade(t), "")
	s.next.NATSURL = config.Secret(strings.Replace(user, "@", "-mistyped@", 1))
	expect(t, s.checkUpgrade(t), "Authorization Violation")
}

func TestTheNewDatabaseMustAnswerIfTheOldOneDoes(t *testing.T) {
	s := newScene(t)
	s.next.DatabaseURL = config.Secret(pgtest.URL(t))
	expect(t, s.checkUpgrade(t), "")
	s.next.DatabaseURL = config.Secret("postgres://cbgw@/cbgw?host=" + t.TempDir())
	expect(t, s.checkUpgrade(t), "could not reach Postgres")
	s.withoutHistory()
	expect(t, s.checkUpgrade(t), "")
}

func TestHelmTestJudgesTheReplicasAndNotTheirPeers(t *testing.T) {
	finding := func(subject judge.Subject, severity judge.Severity) func(*scene) {
		return func(s *scene) {
			s.statuses[1].Findings = append(s.statuses[1].Findings, judge.Finding{Subject: subject, Severity: severity, Sentence: "It is bad."})
		}
	}
	historyDown := func(s *scene) { finding(judge.History, judge.Caution)(s); s.withoutHistory() }
	for _, test := range []struct {
		name   string
		change func(*scene)
		reason string
	}{
		{"no CBC", finding(judge.CBCs, judge.Fault), ""},
		{"no site", finding(judge.Sites, judge.Fault), ""},
		{"no stream", finding(judge.Stream, judge.Caution), "cbgw-1: Stream: It is bad."},
		{"no journal", finding(judge.Journal, judge.Caution), "cbgw-1: Journal"},
		{"replicas disagree", finding(judge.Pool, judge.Caution), "cbgw-1: Pool"},
		{"the history has an old gap", finding(judge.History, judge.Caution), ""},
		{"the history is down", historyDown, "cbgw-1: History"},
		{"the history is off", func(s *scene) { historyDown(s); s.pool.History = false }, ""},
		{"a replica is down", func(s *scene) { s.servers[0].Close() }, "cbgw-0: cannot reach"},
	} {
		t.Run(test.name, func(t *testing.T) {
			s := newScene(t)
			test.change(s)
			expect(t, Test(t.Context(), io.Discard, s.pool, 0), test.reason)
		})
	}
}
