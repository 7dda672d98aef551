package coverage

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"cbgw/cbs"
	"cbgw/internal/api"
	"cbgw/internal/cbc"
	"cbgw/internal/config"
	"cbgw/internal/emulator/station"
	"cbgw/internal/node"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/pgtest"
	"cbgw/internal/wire/transport"
	"cbgw/persistence"
	"cbgw/ran"
	"cbgw/sbcap"
)

func TestMain(m *testing.M) {
	defer pgtest.Share()()
	m.Run()
}

var (
	plmn         = ran.PLMN{0x00, 0xf1, 0x10}
	presidential = cbs.Reference{MessageID: 4370, SerialNumber: 0x4010}
)

func tais(tacs ...ran.TAC) (list []ran.TAI) {
	for _, tac := range tacs {
		list = append(list, ran.TAI{PLMN: plmn, TAC: tac})
	}
	return list
}

func cells(ids ...ran.CellID) (list []ran.ECGI) {
	for _, id := range ids {
		list = append(list, ran.ECGI{PLMN: plmn, Cell: id})
	}
	return list
}

// A network is a gateway on loopback, with a CBC.
type network struct {
	t       *testing.T
	gateway *node.Node
	cbc     *cbc.Client
	cells   string // the inventory's path
}

// start takes the inventory's text, or none.
func start(t *testing.T, inventory string) *network {
	t.Helper()
	t.Parallel()
	n := &network{t: t}
	loopback, err := transport.ParseAddress("udp://127.0.0.1:0")
	n.check(err)
	c := config.Default()
	c.PLMNs, c.MMEGroup, c.MMECode, c.AMFSet = []ran.PLMN{plmn}, 2, 1, 1
	c.SBcAPListen, c.S1APListen, c.NGAPListen = []transport.Address{loopback}, []transport.Address{loopback}, []transport.Address{loopback}
	c.HTTPListen, c.DataDir, c.DatabaseURL = "127.0.0.1:0", t.TempDir(), config.Secret(pgtest.URL(t))
	if inventory != "" {
		n.cells = filepath.Join(t.TempDir(), "cells.csv")
		c.Cells = n.cells
		n.saveInventory(inventory)
	}
	n.gateway, err = node.Start(t.Context(), c, node.Options{Logger: slog.New(slog.NewTextHandler(t.Output(), nil))})
	n.check(err)
	t.Cleanup(func() { n.check(n.gateway.Wait()) })
	n.check(n.gateway.WaitReady(n.patient()))
	n.check(n.gateway.WaitHistory(n.patient()))
	n.cbc, err = cbc.Dial(n.patient(), n.gateway.SBcAP()[0], cbc.Options{})
	n.check(err)
	t.Cleanup(func() { n.cbc.Close() })
	return n
}

func (n *network) check(err error) {
	if n.t.Helper(); err != nil {
		n.t.Fatal(err)
	}
}

func (n *network) patient() context.Context {
	ctx, cancel := context.WithTimeout(n.t.Context(), testenv.Patience)
	n.t.Cleanup(cancel)
	return ctx
}

func (n *network) saveInventory(text string) { n.check(os.WriteFile(n.cells, []byte(text), 0o600)) }

// site connects an eNodeB whose cells are numbered from 1.
func (n *network) site(number uint32, sectors int, tac ran.TAC5G, eais ...ran.EAI) *station.Runner {
	n.t.Helper()
	return n.connect(ran.ENBID{PLMN: plmn, Kind: ran.MacroENB, Number: number}.Site(), n.gateway.S1AP(), sectors, tac, eais...)
}

// connect waits for the history to know the site.
func (n *network) connect(id ran.SiteID, to []transport.Address, sectors int, tac ran.TAC5G, eais ...ran.EAI) *station.Runner {
	n.t.Helper()
	layout, err := station.Sectors(id, sectors, []ran.TrackingArea{{PLMN: plmn, FiveG: id.Kind != ran.ENodeB, TAC: tac}}, eais)
	n.check(err)
	site := station.NewRunner(station.New(station.Config{ID: id, Cells: layout}), station.Options{Gateways: to, Retry: 100 * time.Millisecond})
	var running sync.WaitGroup
	running.Go(func() { site.Run(n.t.Context()) })
	n.t.Cleanup(running.Wait)
	n.shows("/sites?connected=true", id.String()+`"`)
	return site
}

func (n *network) request(place cbc.Place) *sbcap.WriteReplaceWarningRequest {
	n.t.Helper()
	request, err := cbc.Warning{Reference: presidential, Place: place, Text: "Seek shelter now.", Period: 60}.Request()
	n.check(err)
	return request
}

// write sends a warning that must be accepted, and returns its path in the API.
func (n *network) write(request *sbcap.WriteReplaceWarningRequest) string {
	n.t.Helper()
	response, err := n.cbc.Write(n.patient(), request)
	if n.check(err); response.Cause != sbcap.CauseMessageAccepted {
		n.t.Fatalf("the warning was answered with %v", response.Cause)
	}
	return n.find(request.Reference)
}

func (n *network) stop(reference cbs.Reference, place cbc.Place) {
	n.t.Helper()
	request, err := place.Stop(reference)
	n.check(err)
	_, err = n.cbc.Stop(n.patient(), request)
	n.check(err)
}

func (n *network) find(reference cbs.Reference) string {
	n.t.Helper()
	var found []api.Warning
	testenv.Eventually(n.t, "the warning to be listed", func() bool {
		found = get[api.WarningPage](n, fmt.Sprintf("/warnings?message_id=%d&serial_number=%d", reference.MessageID, reference.SerialNumber)).Warnings
		return len(found) > 0
	})
	return "/warnings/" + string(found[0].ID)
}

func (n *network) fetch(path string) string {
	n.t.Helper()
	response, err := http.Get(n.gateway.HTTP() + path)
	n.check(err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if n.check(err); response.StatusCode != http.StatusOK {
		n.t.Fatalf("%s: %s: %s", path, response.Status, body)
	}
	return string(body)
}

func get[T any](n *network, route string) (answer T) {
	n.t.Helper()
	n.check(json.Unmarshal([]byte(n.fetch(api.Prefix+route)), &answer))
	return answer
}

// await waits for see to return want, and says what it last returned if it never does.
func (n *network) await(want string, see func() string) {
	n.t.Helper()
	var got string
	defer func() {
		if !strings.Contains(got, want) {
			n.t.Logf("last seen: %s", got)
		}
	}()
	testenv.Eventually(n.t, want, func() bool {
		got = see()
		return strings.Contains(got, want)
	})
}

func (n *network) shows(route, text string) {
	n.t.Helper()
	n.await(text, func() string { return n.fetch(api.Prefix + route) })
}

// measures waits for a gauge's line.
func (n *network) measures(line string) {
	n.t.Helper()
	name, _, _ := strings.Cut(line, " ")
	n.await(line+"\n", func() string {
		_, rest, _ := strings.Cut(n.fetch("/metrics"), "\n"+name+" ")
		value, _, _ := strings.Cut(rest, "\n")
		return name + " " + value + "\n"
	})
}

// reads waits for a warning to read as, say, "broadcasting: 1 of 6 named map[confirmed:1 failed:5]", and returns it.
func (n *network) reads(warning, want string) (w api.WarningDetail) {
	n.t.Helper()
	n.await("<"+want+">", func() string {
		w = get[api.WarningDetail](n, warning)
		text := fmt.Sprintf("%s: %d of %d %s %v", w.State, w.Cells.Confirmed, w.Cells.Targeted, w.Coverage.Basis, w.Coverage.Results)
		if w.Coverage.Complete {
			text += " complete"
		}
		if w.Coverage.Provisional {
			text += " provisional"
		}
		return "<" + text + ">"
	})
	return w
}

// lists waits for a list of warnings to hold just so many.
func (n *network) lists(query string, count int) {
	n.t.Helper()
	n.await(fmt.Sprintf("<%d for %s>", count, query), func() string {
		return fmt.Sprintf("<%d for %s>", len(get[persistence.WarningPage](n, "/warnings?"+query).Warnings), query)
	})
}
