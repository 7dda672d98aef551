package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"cbgw/internal/gateway/health"
	"cbgw/internal/testenv/apitest"
)

func TestWhatADutyEngineerAsks(t *testing.T) {
	gateway := apitest.Start(t)
	scene := gateway.StageCoverage(10)
	url, _ := gateway.Serve("")
	t.Setenv("CBGW_URL", url)
	both := scene.Both.String()

	t.Run("warnings", func(t *testing.T) {
		expectOutputs(t, map[string]string{
			"warnings --unstopped":                  `^ID .*\n.* 0x4090 +stopped .* ! May be on air at 2 sites .*\n$`,
			"warnings --unreached --since 1h":       `^ID .*\n.* 0/1 cells +1 +! Reached nobody .*\n$`,
			"warnings --real --message-id 4380":     `^No warnings`,
			"warnings --until 2020-01-31":           `^No warnings`,
			"warnings --serial-number 0x4004":       `! Meant for 0x4040\?`,
			"warnings " + both[:len(both)-4]:        `Trace +https://tempo.example/trace/\w{32} +4G.*\nTrace .* 5G.*\nAsked for +4G \(LTE\): cells 001-01:0x0000501.*\n.*all gNodeBs(?s:.*)7 of 15 cells confirmed \(46.66%\)(?s:.*)5G \(NR\) +6 of 9 cells on air(?s:.*)001-01:1 +5/6 `,
			"warnings " + scene.Partial.String():    `No known site serves 2 tracking areas that it names: 001-01:998, 001-01:999`,
			"warnings " + scene.Unstopped.String():  `^! 2 sites may still(?s:.*)may still broadcast it\nSITE.*\n001-01:macro:5 .*\n001-01:macro:6 .*\n\n`,
			"warnings " + scene.Unshowable.String(): `^! No handset can show it: `,
			"warnings " + scene.TestFlag.String():   `^! It had the Test Flag`,
			"enbs --kind gnb --silent":              `^SITE .*\n001-01:gnb24:3 +connected, not answering .* 001-01:5gs:1 .* Tower 3\n$`,
		})
	})

	t.Run("report", func(t *testing.T) {
		expectOutputs(t, map[string]string{
			"report " + both[:len(both)-4]:       `^<!doctype html>(?s:.*)Gas leak(?s:.*)7 of 15 cells(?s:.*)Tower 3/2(?s:.*)End of report`,
			"report --csv " + both:               `^\x{feff}cell,.*\n(001-01:.*\n){15}$`,
			"report " + scene.Unstopped.String(): `not confirmed the Stop(?s:.*)001-01:macro:6`,
			"report " + scene.Refused.String():   `It was refused(?s:.*)End of report`,
			"report " + scene.Mistyped.String():  `matched no warning(?s:.*)End of report`,
		})
		if out, err := runAPICommand(t, "report zz"); err == nil || out != "" {
			t.Errorf("of no warning: %q, %v", out, err)
		}
	})

	t.Run("status", func(t *testing.T) {
		expectOutputs(t, map[string]string{"status": `^Yes: (?s:.*)12 of 14 sites connected(?s:.*)2 sites may still broadcast`})
		gateway.SetHealth(health.Report{})
		if out, err := runAPICommand(t, "status"); err == nil || !strings.HasPrefix(out, "No: ") {
			t.Errorf("with no peer: %v\n%s", err, out)
		}
	})
}

func TestASavedReportIsWholeAndReplacesNothing(t *testing.T) {
	name, cmd := filepath.Join(t.TempDir(), "report.html"), newReportCommand()
	cmd.SetErr(t.Output())
	broken := io.MultiReader(strings.NewReader("half"), iotest.ErrReader(io.ErrUnexpectedEOF))
	if err := saveReport(cmd, name, broken); err == nil || !strings.Contains(err.Error(), "incomplete") {
		t.Errorf("cut short: %v", err)
	}
	if err := saveReport(cmd, name, strings.NewReader("first")); err != nil {
		t.Error(err)
	}
	err := saveReport(cmd, name, strings.NewReader("second"))
	if kept, _ := os.ReadFile(name); err == nil || string(kept) != "first" {
		t.Errorf("over another: %v, and the file holds %q", err, kept)
	}
}
