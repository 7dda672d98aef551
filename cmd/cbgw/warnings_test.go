package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"cbgw/internal/api"
	"cbgw/internal/cli/apiclient"
	"cbgw/internal/testenv/apitest"
	"cbgw/persistence"
	"cbgw/queue"
	"cbgw/ran"
)

func runAPICommand(t *testing.T, line string) (string, error) {
	var out strings.Builder
	root := newRootCommand()
	root.SetOut(&out)
	root.SetErr(t.Output())
	root.SetArgs(strings.Fields(line))
	err := root.ExecuteContext(t.Context())
	return out.String(), err
}

func decodeAPICommand[T any](t *testing.T, line string) (answer T) {
	t.Helper()
	out, err := runAPICommand(t, line+" --json")
	if err == nil {
		err = json.Unmarshal([]byte(out), &answer)
	}
	if err != nil {
		t.Fatalf("%s: %v", line, err)
	}
	return answer
}

// expectOutputs runs each command line, and matches what it prints against a pattern.
func expectOutputs(t *testing.T, patterns map[string]string) {
	t.Helper()
	for line, want := range patterns {
		if out, err := runAPICommand(t, line); err != nil || !regexp.MustCompile(want).MatchString(out) {
			t.Errorf("%s: %v\n%s\nwant %s", line, err, out, want)
		}
	}
}

func TestAnUnknownAreaIsNotBlamedOnSitesThatAreAway(t *testing.T) {
	gateway, sites := apitest.Start(t), apitest.Sites(3)
	url, _ := gateway.Serve("")
	gateway.Connect(sites)
	gateway.Disconnect(sites[2:], apitest.AwayReason)
	gateway.Settle()
	request := gateway.Alert(4371, 0x4000, "Take shelter.", "en")
	request.Area = ran.Area{EAIs: []ran.EAI{77}}
	write := gateway.Write(request)
	gateway.Report(write, queue.ResultOutside, "", sites[:2])
	gateway.Settle()

	show := "warnings " + write.Job.String() + " --url " + url
	expectOutputs(t, map[string]string{
		show:            `did not broadcast it\nNo site that answered has a cell in its area.\n$`,
		show + " --all": `001-01:macro:3 .* away `,
	})
}

func TestWarningsAndENBs(t *testing.T) {
	const sites = persistence.MaxLimit + 50
	gateway := apitest.Start(t)
	scene := gateway.Stage(sites)
	url, _ := gateway.Serve("open-sesame")
	tokenFile := filepath.Join(t.TempDir(), "token")
	if err := os.WriteFile(tokenFile, []byte("\ufeffopen-sesame\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("CBGW_URL", url)
	t.Setenv("CBGW_TOKEN", "open-sesame")
	flood := "warnings " + scene.Flood.String()

	t.Run("tables", func(t *testing.T) {
		expectOutputs(t, map[string]string{
			"warnings --live":                                       `^ID .*\n.* REAL +extreme +4371 +0x4040 +broadcasting +lte 1046/1050 +1046/1050 sites +4 +- +Flash flood .*…\n.* test +monthly-test .*\n$`,
			"warnings --state stopped":                              `^ID .*\n.* 緊急地震速報 強い.*\n$`,
			"warnings --message-id 1":                               `^No warnings.\n$`,
			"warnings --limit 1":                                    `^ID .*\n.*\nThere are more`,
			flood:                                                   `\| Do not walk(?s:.*)did not broadcast it\n.*\n.*Harbour 1 +failed .*no cell.*\n.*\n.*silent .*\n.*Airport 4 +away .*\n$`,
			"warnings " + scene.Refused.String():                    `^! It was refused with tracking-area-not-valid, and sent to no site: no known`,
			"enbs --connected=false":                                `^SITE .*\n001-01:macro:4 +disconnected .* Airport 4\n$`,
			"enbs --tai 001-01:3 --search Station":                  `^SITE .*\n(\S+ +connected +- +cbgw-0 +001-01:3 .* Station \d+\n){7}$`,
			"enbs --limit 1 --token-file " + tokenFile:              `Harbour 1\n`,
			"warnings --all --limit 1 " + scene.Earthquake.String(): `Harbour 1 +confirmed +stopped after 7`,
		})
	})

	t.Run("pages are followed", func(t *testing.T) {
		if page := decodeAPICommand[api.ENodeBPage](t, "enbs"); len(page.ENodeBs) != sites || page.Next != "" || page.ENodeBs[0].ENB != scene.Sites[0].ID {
			t.Errorf("%d eNodeBs, next %q", len(page.ENodeBs), page.Next)
		}
		if page := decodeAPICommand[api.ENodeBPage](t, "enbs --limit 1001"); len(page.ENodeBs) != 1001 || page.Next == "" {
			t.Errorf("with a limit: %d eNodeBs, next %q", len(page.ENodeBs), page.Next)
		}
		if report := decodeAPICommand[apiclient.WarningView](t, flood+" --all"); len(report.Outcomes) != sites || report.Text != apitest.FloodText {
			t.Errorf("%d outcomes of %q", len(report.Outcomes), report.Text)
		}
	})

	t.Run("a period", func(t *testing.T) {
		expectOutputs(t, map[string]string{
			"warnings --csv --since 1h --real": `^\x{feff}id,received_at,.*\n.*,4371,0x4040,broadcasting,false,all eNodeBs and ng-eNBs,sites,1050,1046,.*higher ground now. Do not walk.*\n.*tracking area 001-01:999 \(refused\).*\n.*4352.*\n$`,
			"warnings --csv --until 1h":        `^\x{feff}id,.*\n$`,
		})
	})

	t.Run("mistakes are named", func(t *testing.T) {
		for line, want := range map[string]string{
			"warnings --token wrong": "the token is wrong",
			"warnings --state onair": `--state: state "onair"`,
			"warnings 0":             "the IDs of several warnings",
			"warnings no/such":       "not found",
			"warnings .":             "not a warning's ID",
			flood + " --csv":         "cbgw report ID --csv",
			"warnings --all":         "give its ID",
			flood + " --live":        "leave out the ID",
			"enbs --tai 7":           "--tai: ",
		} {
			if _, err := runAPICommand(t, line); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: %v, want %q", line, err, want)
			}
		}
	})

	t.Run("a long history is not read whole", func(t *testing.T) {
		gateway.Multiply(apitest.JapaneseText, usualWarnings)
		for line, want := range map[string]int{"warnings": usualWarnings, "warnings --limit 0": usualWarnings + 4} {
			if page := decodeAPICommand[api.WarningPage](t, line); len(page.Warnings) != want {
				t.Errorf("%s: %d warnings, want %d", line, len(page.Warnings), want)
			}
		}
	})

	t.Run("the token", func(t *testing.T) {
		if help, err := runAPICommand(t, "enbs --help"); err != nil || strings.Contains(help, "open-sesame") {
			t.Errorf("help: %v\n%s", err, help)
		}
		t.Setenv("CBGW_TOKEN", "")
		if _, err := runAPICommand(t, "warnings"); err == nil || !strings.Contains(err.Error(), "CBGW_TOKEN") {
			t.Errorf("with none: %v", err)
		}
		t.Setenv("CBGW_HTTP_TOKEN_FILE", tokenFile)
		if _, err := runAPICommand(t, "warnings"); err != nil {
			t.Errorf("with the gateway's own: %v", err)
		}
	})
}
