package config

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"
	"golang.org/x/text/encoding/charmap"

	"cbgw/internal/config/columns"
	"cbgw/ran"
)

const identity = "plmn: 001-01\nmme-group: 2\nmme-code: 1\n"

// input is what a user gives. The YAML is saved as cbgw.yaml.
type input struct {
	yaml  string
	env   []string
	flags []string
}

func (in input) loader(t *testing.T) *Loader {
	t.Helper()
	t.Chdir(t.TempDir())
	write(t, "some.pem", "")
	write(t, "token", "\ufeffhunter2\r\n")
	if in.yaml != "" {
		write(t, "cbgw.yaml", in.yaml)
		in.flags = append([]string{"--config", "cbgw.yaml"}, in.flags...)
	}
	for _, entry := range in.env {
		name, value, _ := strings.Cut(entry, "=")
		t.Setenv(name, value)
	}
	flags := pflag.NewFlagSet("serve", pflag.ContinueOnError)
	loader := Bind(flags)
	if err := flags.Parse(in.flags); err != nil {
		t.Fatal(err)
	}
	return loader
}

func (in input) load(t *testing.T) Config {
	t.Helper()
	c, err := in.loader(t).Load()
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func write(t *testing.T, path, content string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %+v, want %+v", what, got, want)
	}
}

func TestFlagsVariablesAndKeysAgree(t *testing.T) {
	values := map[string]string{
		"plmn": "001-01,310-410", "mme-group": "0x8001", "mme-code": "6", "mme-name": "West (2)", "mme-capacity": "9", "node-id": "west-2",
		"amf-region": "2", "amf-set": "1023", "amf-pointer": "62", "amf-slice": "200:0x00ab01", "ngap-listen": "127.0.0.1:5", "cells": "cells.csv",
		"replica-index": "1", "cells-encoding": "CP1251", "cells-columns": "enb=Site ID,tac=3:hex",
		"sbcap-listen": "127.0.0.1/127.0.0.2:1", "s1ap-listen": "udp://127.0.0.1:2,127.0.0.1:3", "cbc-allow": "west=192.0.2.7", "standing-cbc": "false", "enb-allow": "2001:db8::/32",
		"http-listen": "localhost:4", "http-tls-cert": "some.pem", "http-tls-key": "some.pem", "http-token-file": "token",
		"data-dir": "state", "nats-url": "nats://a:4222,tls://b:4222", "nats-replicas": "5", "nats-creds": "some.pem",
		"nats-tls-ca": "some.pem", "nats-tls-cert": "some.pem", "nats-tls-key": "some.pem", "nats-events-max-bytes": "2GB",
		"database-url": "postgres://u:p@a:5432,b:5432/cbgw", "history-retention": "30d",
		"postgres-download": "https://mirror.example/maven", "trace-url": "https://tempo.example/trace/{id}",
		"copy-to-nr": "everywhere", "catch-up-window": "90m", "trim-cell-lists": "no", "indication-size": "9000",
		"probe-interval": "1d", "probe-exempt": "001-01:macro:7",
		"max-enodebs": "11", "max-pending-enodebs": "12", "max-cbcs": "13", "max-request-rate": "14", "max-live-warnings": "15",
		"log-level": "DEBUG", "log-format": "json",
	}
	var byFlag, byVariable, byKey input
	for name, value := range values {
		byFlag.flags = append(byFlag.flags, "--"+name+"="+value)
		byVariable.env = append(byVariable.env, "CBGW_"+strings.ToUpper(strings.ReplaceAll(name, "-", "_"))+"="+value)
		byKey.yaml += name + ": " + value + "\n"
	}
	want := Config{
		PLMNs: []ran.PLMN{{0x00, 0xf1, 0x10}, {0x13, 0x40, 0x01}}, MMEGroup: 32769, MMECode: 7, MMEName: "West (2)", MMECapacity: 9, NodeID: "west-2",
		AMFRegion: 2, AMFSet: 1023, AMFPointer: 63, AMFSlice: Slice{SST: 200, SD: 0xab01, HasSD: true}, Cells: "cells.csv",
		CellsEncoding: charmap.Windows1251, CellsColumns: []columns.Choice{{Field: columns.ENB, Heading: "Site ID"}, {Field: columns.TAC, Number: 3, Base: columns.Hex}},
		CBCNames: CBCNames{netip.MustParsePrefix("192.0.2.7/32"): "west"},
		CBCAllow: []netip.Prefix{netip.MustParsePrefix("192.0.2.7/32")}, ENBAllow: []netip.Prefix{netip.MustParsePrefix("2001:db8::/32")},
		HTTPListen: "localhost:4", HTTPTLSCert: "some.pem", HTTPTLSKey: "some.pem", HTTPToken: "hunter2", httpTokenFile: "token",
		DataDir: "state", NATSURL: "nats://a:4222,tls://b:4222", NATSReplicas: 5, NATSCreds: "some.pem",
		NATSTLSCA: "some.pem", NATSTLSCert: "some.pem", NATSTLSKey: "some.pem", NATSEventsMaxBytes: 2e9,
		DatabaseURL: "postgres://u:p@a:5432,b:5432/cbgw", HistoryRetention: 720 * time.Hour,
		PostgresDownload: "https://mirror.example/maven", TraceURL: "https://tempo.example/trace/{id}",
		CopyToNR: true, CatchUpWindow: 90 * time.Minute, IndicationSize: 9000,
		ProbeInterval: day, ProbeExempt: []ran.SiteID{{PLMN: ran.PLMN{0x00, 0xf1, 0x10}, Kind: ran.ENodeB, Bits: 20, Number: 7}},
		MaxENodeBs: 11, MaxPendingENodeBs: 12, MaxCBCs: 13, MaxRequestRate: 14, MaxLiveWarnings: 15,
		LogLevel: slog.LevelDebug, LogFormat: LogJSON, replicaIndex: 1,
	}
	for name, in := range map[string]input{"flags": byFlag, "variables": byVariable, "keys": byKey} {
		t.Run(name, func(t *testing.T) {
			got := in.load(t)
			same(t, "listeners", fmt.Sprint(got.SBcAPListen, got.S1APListen, got.NGAPListen), "[127.0.0.1/127.0.0.2:1] [udp://127.0.0.1:2 127.0.0.1:3] [127.0.0.1:5]")
			got.SBcAPListen, got.S1APListen, got.NGAPListen, got.file = nil, nil, nil, ""
			same(t, "configuration", got, want)
		})
	}
	// http-token, nats-url-file and database-url-file cannot stand beside the others.
	same(t, "settings covered", len(values)+3, len(settings(new(Config))))
}

func TestDefaultsAreSafe(t *testing.T) {
	c := input{yaml: identity + "node-id: west_2"}.load(t)
	same(t, "CBCs admitted", fmt.Sprint(c.CBCAllow), "[127.0.0.0/8 ::1/128]")
	same(t, "sites admitted", fmt.Sprint(c.ENBAllow), "[127.0.0.0/8 ::1/128]")
	same(t, "HTTP", c.HTTPListen, "127.0.0.1:8080")
	same(t, "capacity", c.MMECapacity, 0)
	same(t, "MME name", c.MMEName, "west-2")
	same(t, "catch-up window", c.CatchUpWindow, time.Hour)
}

func TestTheDemoHeedsAMachineThatForbidsDownloads(t *testing.T) {
	for text, want := range map[string]string{"none": "", "nnoe": "", "http://127.0.0.1:8081/maven": "http://127.0.0.1:8081/maven"} {
		t.Setenv("CBGW_POSTGRES_DOWNLOAD", text)
		same(t, text, Default().PostgresDownload, want)
	}
}

func TestFlagsOverrideVariablesWhichOverrideTheFile(t *testing.T) {
	c := input{
		yaml:  identity + "mme-capacity: 1\ncbc-allow: [192.0.2.1, 192.0.2.2]\ntrim-cell-lists: false",
		env:   []string{"CBGW_MME_GROUP=20", "CBGW_MME_CODE=10"},
		flags: []string{"--mme-code=99", "--mme-code=100", "--cbc-allow=192.0.2.3", "--cbc-allow", "192.0.2.4, 192.0.2.5", "--trim-cell-lists"},
	}.load(t)
	same(t, "capacity, group, code and trimming", fmt.Sprint(c.MMECapacity, c.MMEGroup, c.MMECode, c.TrimCellLists), "1 20 100 true")
	same(t, "list", fmt.Sprint(c.CBCAllow), "[192.0.2.3/32 192.0.2.4/32 192.0.2.5/32]")
}

func TestScalarsAreReadAsWritten(t *testing.T) {
	c := input{yaml: "\ufeff---\r\nplmn:\r\n  - 001-01\r\n  - 001-001\r\nmme-group: 0\r\nmme-code: 010\r\nnode-id: 1e3\r\nmme-name: no\r\n"}.load(t)
	same(t, "PLMNs", c.PLMNs, []ran.PLMN{{0x00, 0xf1, 0x10}, {0x00, 0x01, 0x10}})
	same(t, "code", c.MMECode, 10)
	same(t, "names", c.NodeID+" "+c.MMEName, "1e3 no")
}

func TestServiceLinksAndStrangersDoNoHarm(t *testing.T) {
	var out strings.Builder
	err := input{yaml: identity, env: []string{
		"CBGW_PORT=tcp://192.0.2.1:8080", "CBGW_SERVICE_HOST=192.0.2.1", "CBGW_SERVICE_PORT_HTTP=8080", "CBGW_HTTP_PORT=tcp://192.0.2.1:8080",
		"CBGW_NATS_PORT=tcp://192.0.2.2:4222", "CBGW_0_PORT_36412_SCTP_ADDR=192.0.2.3", "CBGW_COLOUR=blue",
	}}.loader(t).Explain(&out)
	if err != nil || strings.Contains(out.String(), "PORT") || !strings.Contains(out.String(), "CBGW_COLOUR is not a setting") {
		t.Errorf("got %v and:\n%s", err, &out)
	}
}

func TestListenersForPods(t *testing.T) {
	links, err := net.Interfaces()
	if err != nil {
		t.Fatal(err)
	}
	loopback := links[slices.IndexFunc(links, func(l net.Interface) bool { return l.Flags&net.FlagLoopback != 0 })]
	c := input{yaml: identity, flags: []string{"--sbcap-listen=[127.0.0.1]:1,[::1]:1", "--s1ap-listen=127.0.0.9/if(" + loopback.Name + "):2"}}.load(t)
	same(t, "brackets", fmt.Sprint(c.SBcAPListen), "[127.0.0.1:1 [::1]:1]")
	if got := c.S1APListen[0].String(); !strings.HasPrefix(got, "127.0.0.9/127.0.0.1") {
		t.Errorf("an interface gave %s", got)
	}
}

func TestFaultsAreNamedWithTheirPlace(t *testing.T) {
	key := func(lines string) input { return input{yaml: identity + lines} }
	flag := func(flags ...string) input { return input{yaml: identity, flags: flags} }
	variable := func(entry string) input { return input{yaml: identity, env: []string{entry}} }
	for want, in := range map[string]input{
		"plmn has no default":      {},
		"mme-group has no default": {yaml: "plmn: 001-01"},
		"mme-code has no default":  {yaml: "# nothing yet\n"},

		`cbgw.yaml:4: unknown key "nats-ulr"; did you mean nats-url?`:            key("nats-ulr: x"),
		`cbgw.yaml:4: unknown key "catchUpWindow"; did you mean catch-up-window`: key("catchUpWindow: 1h"),
		`cbgw.yaml:4: unknown key "log"; keys are not nested`:                    key("log:\n  level: info"),
		"cbgw.yaml:4: unknown key \"colour\"; --help":                            key("colour: blue"),
		"cbgw.yaml:5: mme-code: already set on line 3":                           key("\nmme-code: 2"),
		`cbgw.yaml:6: cbc-allow: "192.0.2.7/24" is ambiguous`:                    key("cbc-allow:\n - 192.0.2.1\n - 192.0.2.7/24"),
		"cbgw.yaml:4: enb-allow: the value is empty":                             key("enb-allow: []"),
		"cbgw.yaml:4: http-token: the value is empty":                            key("http-token: null"),
		"cbgw.yaml:4: node-id: want NAME, not a nested list":                     key("node-id: [a, b]"),
		"cbgw.yaml:5: a second YAML document":                                    key("---\nmme-code: 2"),
		"cbgw.yaml:1: remove the Markdown fence":                                 {yaml: "```yaml\n" + identity + "```\n"},
		"cbgw.yaml:4: a no-break space":                                          key("node-id:\u00a0west\nlog-level: info\n"),
		"cbgw.yaml:5: indent with spaces":                                        key("cbc-allow:\n\t- 192.0.2.1"),
		"cbgw.yaml:4: quote an IPv6":                                             key("s1ap-listen: [::1]:36412\nlog-level: info"),
		"cbgw.yaml: line 4 is not text in UTF-8":                                 key("# caf\xe9"),
		"a quoted scalar that starts on line 4":                                  key("mme-name: \"West\nlog-level: info\n"),
		"cbgw.yaml:1: a no-break space":                                          {yaml: "plmn:\u00a0001-01\nmme-group: 2\nmme-code: 1\n"},
		`cells-encoding: "ansi" is not an encoding`:                              key("cells-encoding: ansi"),
		"cbgw.yaml:4: http-tls-key: needs http-tls-cert too":                     key("http-tls-key: some.pem"),
		"cbgw.yaml:4: nats-replicas: needs a cluster":                            key("nats-replicas: 3"),
		`cbgw.yaml:1: want lines of the form "key: value"`:                       {yaml: "plmn = 001-01"},

		`--mme-code: "256" is not a whole number from 0 to 255`: flag("--mme-code=256"),
		`--plmn: PLMN "00101"`:                                        flag("--plmn=00101"),
		`--plmn: PLMN "00a-01": want decimal`:                         flag("--plmn=00a-01"),
		"--plmn: 001-01 is listed twice":                              flag("--plmn=001-01,001-01"),
		`--catch-up-window: "8d" is not a duration from 0 to 7d`:      flag("--catch-up-window=8d"),
		`--history-retention: "30" is not a duration`:                 flag("--history-retention=30"),
		`--nats-events-max-bytes: "9999999999T" is not a size`:        flag("--nats-events-max-bytes=9999999999T"),
		`--http-listen: "8080" is not HOST:PORT`:                      flag("--http-listen=8080"),
		`--s1ap-listen: this machine has no network interface "nix0"`: flag("--s1ap-listen=if(nix0):1"),
		`--mme-name: "Zürich" is not`:                                 flag("--mme-name=Zürich"),
		"--nats-url: want embedded or a URL":                          flag("--nats-url=builtin"),
		"--nats-creds: cannot open the file":                          flag("--nats-creds=absent"),
		"--nats-creds: is for an external server":                     flag("--nats-creds=some.pem"),
		"--http-token-file: the file is empty":                        flag("--http-token-file=some.pem"),
		"--http-token-file: http-token is set too":                    flag("--http-token-file=token", "--http-token=x"),

		"--enb-allow: admits real sites, so cbc-allow is required": flag("--enb-allow=127.0.0.1,198.51.100.0/24"),
		"cbgw.yaml:4: enb-allow: admits real sites":                key("enb-allow: 126.0.0.0/7"),
		"--postgres-download: want a URL that starts with https":   flag("--postgres-download=http://mirror.example"),
		"--trace-url: want {id}":                                   flag("--trace-url=https://tempo.example/trace/"),
		"--trace-url: want a URL that starts with http":            flag("--trace-url=javascript:{id}"),
		"--cbc-allow: 192.0.2.8/32 is named both a and b":          flag("--cbc-allow=a=192.0.2.8,b=192.0.2.8"),
		`--cbc-allow: the name "" is not`:                          flag("--cbc-allow==192.0.2.8"),
		"--nats-url-file: want embedded or a URL":                  flag("--nats-url-file=token"),
		"--copy-to-nr: needs NG":                                   flag("--copy-to-nr=everywhere"),
		"--probe-interval: is below 10s":                           flag("--probe-interval=1ms"),
		"--ngap-listen: needs amf-set":                             flag("--ngap-listen=:38412"),
		"cbgw.yaml:4: amf-pointer: needs amf-set":                  key("amf-pointer: 1"),

		"--s1ap-listen: S1 is off and so is NG":                  flag("--s1ap-listen=none"),
		"cbgw.yaml:4: s1ap-listen: S1 is off":                    key("s1ap-listen: none\nngap-listen: none\namf-set: 1"),
		"--s1ap-listen: none cannot be one of several":           flag("--s1ap-listen=none,:1"),
		"--ngap-listen: none cannot be one of several":           flag("--ngap-listen=:1,none"),
		`--amf-set: "1024" is not a whole number from 0 to 1023`: flag("--amf-set=1024"),
		`--amf-pointer: "64" is not a whole number from 0 to 63`: flag("--amf-pointer=64"),
		`--amf-slice: "256" is not`:                              flag("--amf-slice=256"),
		`--amf-slice: "1:0x1000000" is not`:                      flag("--amf-slice=1:0x1000000"),
		`--amf-slice: "1:000010" is ambiguous`:                   flag("--amf-slice=1:000010"),
		"--plmn: 13 networks, and NGAP allows 12":                flag("--amf-set=1", "--plmn=001-01,001-02,001-03,001-04,001-05,001-06,001-07,001-08,001-09,001-10,001-11,001-12,001-13"),

		"CBGW_NATS_ULR: unknown variable; did you mean CBGW_NATS_URL?": variable("CBGW_NATS_ULR=x"),
		`CBGW_LOG_LEVEL: "loud" is not`:                                variable("CBGW_LOG_LEVEL=loud"),
		"CBGW_HTTP_TOKEN: the value is empty":                          variable("CBGW_HTTP_TOKEN="),
		"open absent.yaml":                                             {env: []string{"CBGW_CONFIG=absent.yaml"}},
	} {
		t.Run("", func(t *testing.T) {
			if _, err := in.loader(t).Load(); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v\nwant %s", err, want)
			}
		})
	}
}

func TestErrorsNeverQuoteASecret(t *testing.T) {
	for _, line := range []string{
		"http-token: *hunter2", "http-token: !hunter2 x", "http-token: &hunter2", "http-token: hunter2 x", `http-token: "hunter2`,
		"http-token:hunter2: x", "http-token=hunter2", "http-token: {hunter2: x}", "http-tokn: hunter2", "http-token-file: hunter2",
		"nats-url: u:hunter2@host", "nats-url: nats://u:hunter2%zz@host", "nats-url: nats://u:hunter2,x@host", "nats-url: nats://hunter2/x@host",
		"database-url: password=hunter2", "database-url: postgres://u:hunter2/@host/db",
	} {
		t.Run("", func(t *testing.T) {
			if _, err := (input{yaml: identity + line}).loader(t).Load(); err == nil || strings.Contains(err.Error(), "hunter2") {
				t.Errorf("%s: got %v", line, err)
			}
		})
	}
}

func TestSecretsAreNeverShown(t *testing.T) {
	loader := input{
		yaml:  identity + "http-token-file: token",
		env:   []string{"CBGW_NATS_URL=nats://hunter2@host"},
		flags: []string{"--database-url=postgres://host/db?password=hunter2"},
	}.loader(t)
	c, err := loader.Load()
	if err != nil {
		t.Fatal(err)
	}
	same(t, "the token", c.HTTPToken.Reveal(), "hunter2")

	var out strings.Builder
	if err := loader.Explain(&out); err != nil {
		t.Fatal(err)
	}
	if want := "http-token [redacted] cbgw.yaml:4"; !strings.Contains(strings.Join(strings.Fields(out.String()), " "), want) {
		t.Errorf("no %q in:\n%s", want, &out)
	}
	fmt.Fprintf(&out, "%v %+v %#v %q %d", c, c, c, c.HTTPToken, c.HTTPToken)
	slog.New(slog.NewTextHandler(&out, nil)).Info("", "config", c, "token", c.HTTPToken)
	if err := json.NewEncoder(&out).Encode(c); err != nil {
		t.Fatal(err)
	}
	if strings.Contains(out.String(), "hunter2") {
		t.Errorf("a secret is in:\n%s", &out)
	}
}

func TestTheReferenceIsCurrent(t *testing.T) {
	page, err := os.ReadFile("../../docs/configuration.md")
	if err != nil {
		t.Fatal(err)
	}
	if _, tables, _ := strings.Cut(string(page), "\n### "); strings.TrimSpace("### "+tables) != strings.TrimSpace(Reference()) {
		t.Error("replace the tables at the end of docs/configuration.md with the output of `go run ./cmd/cbgw config reference`")
	}
}

func TestANamedDataDirIsTheOnlyPlaceToLook(t *testing.T) {
	t.Setenv("CBGW_DATA_DIR", "lab")
	if got := DataDirs(); len(got) != 1 || got[0] != "lab" {
		t.Errorf("a command for the lab's gateway would try %q", got)
	}
}
