package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/cbc"
	"cbgw/internal/wire/transport"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/sbcap"
)

// A fakeMME answers every request with one cause, or not at all.
type fakeMME struct {
	t        *testing.T
	address  string
	requests chan sbcap.Message
}

var acceptAll = optional.Of(sbcap.CauseMessageAccepted)

func startFakeMME(t *testing.T, answer optional.Value[sbcap.Cause]) *fakeMME {
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	m := &fakeMME{t: t, address: "mem://" + t.Name(), requests: make(chan sbcap.Message, 64)}
	addr, err := transport.ParseAddress(m.address)
	if err != nil {
		t.Fatal(err)
	}
	listener, err := transport.Listen(addr, transport.Options{PPID: transport.SBcAP})
	if err != nil {
		t.Fatal(err)
	}
	var wg sync.WaitGroup
	wg.Go(func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			m.serve(conn, answer)
		}
	})
	t.Cleanup(func() {
		listener.Close()
		wg.Wait()
	})
	return m
}

func (m *fakeMME) serve(conn transport.Conn, answer optional.Value[sbcap.Cause]) {
	defer conn.Close()
	for pdu, err := conn.Receive(); err == nil; pdu, err = conn.Receive() {
		request, err := sbcap.Unmarshal5GS(pdu)
		if err != nil {
			m.t.Error(err)
		}
		if _, isNotice := request.(*sbcap.ErrorIndication); isNotice {
			continue
		}
		m.requests <- request
		cause, ok := answer.Get()
		if !ok {
			return
		}
		var response sbcap.Message
		switch request := request.(type) {
		case *sbcap.WriteReplaceWarningRequest:
			response = &sbcap.WriteReplaceWarningResponse{Reference: request.Reference, Cause: cause}
		case *sbcap.StopWarningRequest:
			response = &sbcap.StopWarningResponse{Reference: request.Reference, Cause: cause}
		}
		if pdu, err = sbcap.Append(nil, response); err != nil || conn.Send(pdu) != nil {
			m.t.Errorf("could not send %+v: %v", response, err)
		}
	}
}

// runAll returns a command line's output, and the requests that it sent.
func (m *fakeMME) runAll(stdin, line string) (out string, requests []sbcap.Message, err error) {
	out, err = runWithInput(m.t, stdin, append(strings.Fields(line), "--gateway", m.address, "--wait", "0")...)
	for len(m.requests) > 0 {
		requests = append(requests, <-m.requests)
	}
	return out, requests, err
}

// run is like runAll, and returns only the first request, if any.
func (m *fakeMME) run(stdin, line string) (string, sbcap.Message, error) {
	out, requests, err := m.runAll(stdin, line)
	if len(requests) == 0 {
		return out, nil, err
	}
	return out, requests[0], err
}

func (m *fakeMME) write(stdin, line string) (string, *sbcap.WriteReplaceWarningRequest) {
	m.t.Helper()
	out, request, err := m.run(stdin, line)
	if err != nil {
		m.t.Fatalf("%s: %v", line, err)
	}
	return out, request.(*sbcap.WriteReplaceWarningRequest)
}

func TestSendIsATestWithANewSerialByDefault(t *testing.T) {
	m := startFakeMME(t, acceptAll)
	_, first := m.write("", "send --text x")
	_, second := m.write("x", "emulate send")
	if first.MessageID != 4380 || second.MessageID != 4380 || first.SerialNumber == second.SerialNumber {
		t.Errorf("sent %+v and %+v", first.Reference, second.Reference)
	}
}

func TestSendAndStopRefuseAndSendNothing(t *testing.T) {
	m := startFakeMME(t, acceptAll)
	for line, want := range map[string]string{
		"send --text x --class presidential":                                  "add --live",
		"send --class earthquake":                                             "add --live",
		"send --text x --id 4380":                                             "add --live",
		"emulate send --text x --class operator":                              "add --live",
		"stop --class extreme --serial 1":                                     "add --live",
		"emulate stop --id 4370 --serial 1":                                   "add --live",
		"stop --all":                                                          "add --live",
		"send --text x --live":                                                "--live needs --class",
		"send --text x --live --id 1 --class severe":                          "not both",
		"send --text x --live --class other":                                  "give --id",
		"send --text x --class tornado":                                       "want one of",
		"stop --live --all --serial 1":                                        "not both",
		"stop":                                                                "name the warning",
		"stop --serial 0x4020":                                                "--class or --id",
		"stop --live --serial 0x4020":                                         "--class or --id",
		"stop --class monthly-test":                                           "--serial",
		"send --class etws-test":                                              "would replace any real ETWS warning",
		"send --live --class earthquake --serial 0x4010":                      "use 0x7010",
		"send --live --class tsunami --serial 0x5010":                         "use 0x7010",
		"send --live --id 4352 --serial 0x2000":                               "use 0x3000",
		"send --live --class earthquake --update 0x4010":                      "does not have both",
		"send --text x --update 0x4010":                                       "--update needs --class",
		"send --text x --class exercise --update 1 --serial 2":                "not both",
		"send --text x --class exercise --update 1 --test-flag":               "would still be stopped",
		"send --text x --class extreme --update 1":                            "add --live",
		"send --text x --additional-language":                                 "needs --language",
		"send --text x --language es --additional-language --live --id 4371":  "not both",
		"send --text x --language es --additional-language --class epws-test": "no identifier for an additional language",
		"send --text x --language dk --live --id 4393":                        `main language is "da"`,
		"send --trigger extreme:1":                                            "add --live",
		"send --trigger exercise:1,4384:2":                                    "add --live",
		"send --trigger exercise":                                             "such as extreme:0x4010",
		"send --trigger other:1":                                              "such as extreme:0x4010",
		"send --trigger exercise:1 --text x":                                  "takes no class, text",
		"send --trigger exercise:1 --class exercise":                          "takes no class, text",
		"send --live --class geofencing-trigger --text x":                     "--trigger",
		"send --text x --shared-area":                                         "needs --trigger",
		"send --trigger " + strings.Repeat("exercise:1,", 20) + "exercise:1":  "1 to 20",
		"send --pdu - --tai 001-01:7":                                         "leave out --tai",
		"send --pdu no-such-file.hex":                                         "no-such-file.hex",
		"send --text x --min-cells -1":                                        "0 or more",
		"send --text x --min-cells 2":                                         "no cell can confirm",
		"send":                                                                "text is empty",
		"send hello":                                                          "--text",
		"send --text x --text-file -":                                         "not both",
		"send --text-file - --geojson -":                                      "not both",
		"send --live --class etws-test --text-file -":                         "text is empty",
		"send --text x --tai=":                                                "value is empty",
		"send --text x --geojson=":                                            "value is empty",
		"send --text x --cell 001-01:1,":                                      "--cell",
		"send --text x --cell 001-01:1 --eai 1":                               "not both",
		"send --text x --simplify":                                            "needs --geojson",
		"send --text x --radio 6g":                                            "want lte, nr, gnb or ng-enb",
		"send --text x --radio=":                                              "value is empty",
		"send --text x --radio lte --tai 001-01:5gs:7":                        "001-01:5gs:7 is not of the radio",
		"send --text x --tai 001-01:7 --cell 001-01:nr:1":                     "is not of the radio",
		"send --text x --radio lte --cell 001-01:1,001-01:0x123456789":        "0x123456789 is not of the radio",
		"send --text x --radio lte,nr --cell 001-01:1":                        "no cell for nr",
		"stop --class exercise --serial 1 --radio lte,nr --cell 001-01:nr:1":  "no cell for lte",
		"send --text x --radio lte,nr --tai 001-01:5gs:7":                     "no tracking area for lte",
		"send --text x --radio ng-enb":                                        "also one for every eNodeB",
		"send --text x --radio lte,nr --test-flag":                            "only 5G has a Test Flag",
		"send --text x --radio lte,nr --site 001-01:gnb24:1":                  "--radio nr alone",
		"send --text x --radio nr --cell 001-01:1 --eai 1":                    "not both",
		"send --text x --serial 65536":                                        "0 to 65535",
		"send --text x --serial 1 --serial 2":                                 "given twice",
		"send --text x --period 1500ms":                                       "whole seconds",
		"send --text x --period -5s":                                          "whole seconds",
		"send --text x --period 0 --count 2":                                  "count must be 1",
		"send --text x --geojson -":                                           "standard input: there is no GeoJSON",
		"send --text x --geojson no-such-file.geojson":                        "no-such-file.geojson",
		"send --text " + strings.Repeat("я", 15*41+1):                         "too long",
	} {
		if _, request, err := m.run("", line); request != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: sent %+v with error %v, want nothing sent and %q", line, request, err, want)
		}
	}
}

func TestSendReadsTextAsItIsSaved(t *testing.T) {
	m := startFakeMME(t, acceptAll)
	path := filepath.Join(t.TempDir(), "warning.txt")
	for _, saved := range []string{"Köln\nGo", "\ufeffKöln \r\nGo\r\n", "\xff\xfeK\x00\xf6\x00l\x00n\x00\r\x00\n\x00G\x00o\x00"} {
		if err := os.WriteFile(path, []byte(saved), 0o600); err != nil {
			t.Fatal(err)
		}
		for _, source := range []string{"", "--text -", "--text-file -", "--text-file " + path} {
			_, request := m.write(saved, "send --language de "+source)
			if text, err := cbs.DecodeText(request.DCS.Or(0xff), request.Content); text != (cbs.Text{Body: "Köln\nGo", Language: "de"}) {
				t.Errorf("%q by %q was sent as %+v (%v)", saved, source, text, err)
			}
		}
	}
	if _, request, err := m.run("Go\nK\xf6ln", "send"); request != nil || err == nil || !strings.Contains(err.Error(), "standard input: line 2") {
		t.Errorf("Windows-1252: sent %+v with error %v", request, err)
	}
}

func TestThePrintedCommandStopsWhatWasSent(t *testing.T) {
	m := startFakeMME(t, acceptAll)
	for _, flags := range []string{
		"",
		"--live --class etws-test --tai 001-01:7,001-001:8 --tai 001-01:9",
		"--live --class amber --tai 001-01:7 --cell 001-01:0x101 --serial 010",
		"--live --id 4384 --eai 5,6 --enb 001-01:macro:1 --period 2h --count 0",
		"--live --id 4372",
		"--live --id 0",
		"--class local-test --additional-language --language es",
	} {
		out, sent := m.write("", "send --text x "+flags)
		_, line, _ := strings.Cut(out, "To stop it: "+programName())
		_, got, err := m.run("", line)
		want := &sbcap.StopWarningRequest{Reference: sent.Reference, TAIs: sent.TAIs, Area: sent.Area, OMCID: sent.OMCID, SendIndication: true}
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: sent %+v (%v), want %+v", line, got, err, want)
		}
	}
}

func TestStopAll(t *testing.T) {
	_, request, err := startFakeMME(t, acceptAll).run("", "stop --live --all --eai 5")
	if stop, ok := request.(*sbcap.StopWarningRequest); err != nil || !ok || !stop.StopAll || !reflect.DeepEqual(stop.Area, ran.Area{EAIs: []ran.EAI{5}}) {
		t.Errorf("sent %+v (%v)", request, err)
	}
}

func TestSendFailsUnlessAccepted(t *testing.T) {
	for name, tc := range map[string]struct {
		answer   optional.Value[sbcap.Cause]
		want     string
		stopping bool
	}{
		"refused":    {optional.Of(sbcap.CauseTrackingAreaNotValid), "refused: tracking-area-not-valid", false},
		"unanswered": {want: "no response", stopping: true},
	} {
		t.Run(name, func(t *testing.T) {
			out, _, err := startFakeMME(t, tc.answer).run("", "send --text x --json")
			if err == nil || !strings.Contains(err.Error(), tc.want) {
				t.Errorf("error is %v, want %q", err, tc.want)
			}
			got := struct {
				Accepted    bool
				Response    optional.Value[cbc.Verdict]
				StopCommand string `json:"stop_command"`
			}{Accepted: true}
			if err := json.Unmarshal([]byte(out), &got); err != nil || got.Accepted || got.Response.Present() != tc.answer.Present() || (got.StopCommand != "") != tc.stopping {
				t.Errorf("printed %s(%v)", out, err)
			}
		})
	}
}

func TestEmulateENBNamesBadFlags(t *testing.T) {
	for flags, want := range map[string]string{
		"--position 139.7,35.6":              "latitude",
		"--position NaN,0":                   "latitude",
		"--enb 001-01:home:1 --cells 2":      "room for 1",
		"--tai 001-01:1,001-01:2 --cells 1":  "tracking areas",
		"--si-bits 0":                        "--si-bits",
		"--gateway mem://a":                  "given twice",
		"--name " + strings.Repeat("n", 151): "1..150",
	} {
		if _, err := runWithInput(t, "", strings.Fields("emulate enb --gateway mem://a "+flags)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", flags, err, want)
		}
	}
}
