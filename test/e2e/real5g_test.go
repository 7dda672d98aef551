package e2e

import (
	"context"
	"maps"
	"slices"
	"strings"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/cbc"
	"cbgw/internal/testenv/vectors"
	"cbgw/internal/wire/transport"
	"cbgw/ngap"
	"cbgw/ran"
	"cbgw/sbcap"
)

// Each site is accepted, and then gets a warning for its last tracking area.
func TestRealNGSetupRequestsAreServed(t *testing.T) {
	t.Parallel()
	records := slices.DeleteFunc(vectors.Real5G(t, vectors.NGAP), func(v vectors.Vector) bool { return !strings.Contains(v.Name, "setup-request") })
	plmns := make(map[string]bool)
	areas := make([]ran.TAI5G, len(records))
	for i, v := range records {
		tas := must(ngap.Unmarshal(v.Bytes)).(*ngap.NGSetupRequest).SupportedTAs
		areas[i] = ran.TAI5G{PLMN: tas[len(tas)-1].PLMNs[0].PLMN, TAC: tas[len(tas)-1].TAC}
		plmns[areas[i].PLMN.String()] = true
	}
	if len(records) == 0 {
		t.Fatal("there is no NG Setup Request")
	}
	g := startGateway(t, gatewayOptions{ng: true, flags: []string{"--plmn", strings.Join(slices.Sorted(maps.Keys(plmns)), ",")}})
	client := dialCBC(t, g)

	for i, v := range records {
		t.Run(v.Name, func(t *testing.T) {
			conn := must(transport.Dial(patient(t), g.ngap, transport.Options{PPID: transport.NGAP}))
			defer conn.Close()
			defer context.AfterFunc(patient(t), conn.Abort)()
			receive := func() ngap.Message {
				pdu, err := conn.Receive()
				if err != nil {
					t.Fatal(err)
				}
				return must(ngap.Unmarshal(pdu))
			}
			if err := conn.Send(v.Bytes); err != nil {
				t.Fatal(err)
			}
			answer := receive()
			if _, ok := answer.(*ngap.NGSetupResponse); !ok {
				t.Fatalf("the answer is %T %+v", answer, answer)
			}

			audience := cbc.Audience{Kind: ran.GNodeB, TAIs: []ran.TrackingArea{areas[i].TrackingArea()}}
			if strings.HasPrefix(v.Name, "ng-enb") {
				audience.Kind = ran.NgENB
			}
			ref := cbs.Reference{MessageID: 4380, SerialNumber: cbs.SerialNumber(i << 4)}
			request := must(audience.Writes(cbc.Warning{Reference: ref, Text: "Test", Period: 60}))[0]
			if response := must(client.Write(patient(t), request)); response.Cause != sbcap.CauseMessageAccepted {
				t.Fatalf("the warning was refused: %v", response.Cause)
			}
			for { // those for an earlier site in the same area come first
				if write, ok := receive().(*ngap.WriteReplaceWarningRequest); ok && write.Reference == ref {
					return
				}
			}
		})
	}
}

func TestEmulated5GSitesShowAWarning(t *testing.T) {
	t.Parallel()
	g := startGateway(t, gatewayOptions{ng: true})
	client := dialCBC(t, g)
	for kind, flags := range map[ran.SiteKind][]string{ran.GNodeB: nil, ran.NgENB: {"--ng-enb"}} {
		site := start(t, command(t, append([]string{"emulate", "gnb", "--gateway", g.ngap.String()}, flags...)...))
		site.awaitOutput("msg=connected")
		audience := cbc.Audience{Kind: kind, TAIs: []ran.TrackingArea{must(ran.ParseTrackingArea("001-01:5gs:1"))}}
		w := cbc.Warning{Reference: cbs.Reference{MessageID: 4380}, Text: "For each " + kind.String(), Period: 60}
		must(client.Write(patient(t), must(audience.Writes(w))[0]))
		site.awaitOutput(w.Text)
		must(client.Stop(patient(t), must(audience.Stops(w.Reference))[0]))
		site.awaitOutput("told to stop")
		site.interrupt()
	}
}
