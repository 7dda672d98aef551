package persistence_test

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"cbgw/internal/coverage/inventory"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/pgtest"
	"cbgw/persistence"
	"cbgw/persistence/project"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

var writeFixture = flag.Bool("write-fixture", false, "write testdata/vN.* for a new schema version")

// dumpNoise is pg_dump's comments, settings and psql commands.
var dumpNoise = regexp.MustCompile(`(?m)^(--.*|SET .*|\\.*|SELECT pg_catalog.set_config.*|)\n`)

func TestWriteFixture(t *testing.T) {
	if !*writeFixture {
		t.Skip("run with -write-fixture after adding a migration")
	}
	listed, _, err := inventory.Read(t.Context(), strings.NewReader("enb,cell,tac\n1,1,1\n"), inventory.Options{Networks: []ran.PLMN{plmn}})
	cells := persistence.NewSnapshot(must(listed, err)(t).Encode())
	database, a := pgtest.URL(t), newStreams(t).replica("a")
	h := openHistory(t, database, project.Options{Inventory: func(context.Context) persistence.Snapshot { return cells }}).follow(a.streams)
	a.report(cbcEvent(queue.Connected, cbcAddress), joined(1, 1), joined(2, 1), joined(3, 2), joined(4, 2), left(4))
	request := alert(1, "Flood 洪水")
	request.OMCID, request.Coordinates = []byte("omc"), []byte{0x30, 0x28, 0xb8, 0xe3, 0x8c, 0xe3, 0x8e, 0x30, 0x01, 0x40}
	flood := a.accept(request)
	a.report(flood.confirmed(1, 3), flood.outcome(queue.ResultFailed, 2), pws(queue.PWSFailure, 1, cell(1, 2)))
	a.report(a.accept(stop(1, 2)).confirmed(3))
	a.report(a.accept(exclusive(2, "Replaced", 1)).confirmed(1))
	a.accept(exclusive(3, "Replacing"))
	a.report(a.receive(alert(4, "Refused", 9)).refused(sbcap.CauseTrackingAreaNotValid, "no eNodeB serves its tracking areas"))
	a.report(joined5G(gnb(1), 1), joined5G(enb(1).NgSite(), 1))
	nr := a.store(a.journal(time.Minute, alertNR(5, "Tsunami", 1, 9)))
	a.report(nr.outcome5G(queue.ResultConfirmed, gnb(1)), a.accept(stopNR(5)).outcome5G(queue.ResultSilent, gnb(1)))
	a.report(a.journal(time.Minute, alert(6, "Still in a journal")).confirmed(1))
	a.publish("cbgw.events", []byte("unreadable"))
	a.report(ago(3*time.Hour, joined(5, 5)))
	ended := a.store(a.journal(2*time.Hour, alert(7, "Final", 5)))
	a.report(ended.atOnce(ended.confirmed(5)))
	a.report(a.store(a.journal(time.Hour, stop(7))).confirmed(5))
	h.awaitFinal(ended)
	h.halt()

	dump := must(exec.CommandContext(t.Context(), testenv.Tool(t, "pg_dump"), "--no-owner", "--column-inserts", database).Output())(t)
	read := must(json.MarshalIndent(map[string]any{"at": h.after(time.Second).now().UTC(), "contents": readAll(t, h.Store)}, "", " "))(t)
	name := fmt.Sprintf("testdata/v%d", persistence.SchemaVersion())
	if _, err := os.Stat(name + ".sql"); err == nil {
		t.Fatalf("%s.sql exists, and a fixture is never changed", name)
	}
	if err := errors.Join(os.WriteFile(name+".sql", dumpNoise.ReplaceAll(dump, nil), 0o644), os.WriteFile(name+".json", append(read, '\n'), 0o644)); err != nil {
		t.Fatal(err)
	}
}
