package station

import (
	"testing"
	"testing/synctest"
	"time"

	"cbgw/cbs"
	"cbgw/internal/emulator/ue"
	"cbgw/internal/wire/transport"
	"cbgw/ngap"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/rrc"
)

var (
	gnb  = ran.SiteID{PLMN: home, Kind: ran.GNodeB, Bits: 24, Number: 1}
	ta5G = ran.TAI5G{PLMN: home, TAC: 0x010001}.TrackingArea()
)

func fromNG(pdu []byte, err error) ngap.Message { return must(ngap.Unmarshal(must(pdu, err))) }

func TestA5GSite(t *testing.T) {
	for site, wantPage := range map[ran.SiteID]string{gnb: "\x40", id.NgSite(): "\x10"} {
		t.Run(site.Kind.String(), func(t *testing.T) {
			cells := must(Sectors(site, 2, []ran.TrackingArea{ta5G}, []ran.EAI{7}))
			first, second := cells[0].ID, cells[1].ID
			handset := ue.New(ue.Config{})
			handset.Camp(first, ta5G)
			s := New(Config{ID: site, Name: "site", Cells: cells, OnAir: func(sent Transmission) {
				if sent.Channel == rrc.PCCH {
					equal(t, "page", string(sent.PDU), wantPage)
				}
				if sent.Cell == first {
					equal(t, "the handset's error", handset.Receive(at(0), sent.Channel, sent.PDU), nil)
				}
			}})
			exchange := func(seconds float64, sent ngap.Message, kind Kind, want ngap.Message) {
				t.Helper()
				m, reply, err := s.Handle(at(seconds), must(ngap.Append(nil, sent)))
				equal(t, "kind", m.Kind, kind)
				equal(t, "reply", fromNG(reply, err), want)
			}

			tas := []ngap.SupportedTA{{TAC: ta5G.TAC, PLMNs: []ngap.PLMNSlices{{PLMN: home, Slices: []ngap.Slice{{SST: 1}}}}}}
			equal[ngap.Message](t, "setup", fromNG(s.SetupRequest()),
				&ngap.NGSetupRequest{Node: ngap.NodeOf(site), Name: "site", SupportedTAs: tas, PagingDRX: ngap.PagingDRX128})

			quake := cbs.Reference{MessageID: 4352, SerialNumber: 1}
			dcs, content, err := cbs.EncodeText("Earthquake", "")
			write := &ngap.WriteReplaceWarningRequest{
				Reference: quake, Area: ran.Area{TAIs: []ran.TrackingArea{ta5G}}, RepetitionPeriod: 5000, Broadcasts: 3,
				WarningType: optional.Of[cbs.WarningType](0x0180), DCS: optional.Of(dcs), Content: must(content, err),
			}
			exchange(0, write, Write, &ngap.WriteReplaceWarningResponse{
				Reference: quake, Completed: ran.Report{TAIs: []ran.TrackingAreaCells{{TAI: ta5G, Cells: []ran.CellCount{{Cell: first}, {Cell: second}}}}},
			})
			if alerts := handset.Alerts(); len(alerts) != 2 || alerts[0].Kind != ue.Primary || alerts[1].Text.Body != "Earthquake" {
				t.Errorf("the handset showed %+v", alerts)
			}

			ues := []ngap.UEConnection{{AMF: optional.Of[uint64](5)}}
			exchange(1, &ngap.NGReset{Connections: ues}, Other, &ngap.NGResetAcknowledge{Connections: ues})
			exchange(5001, &ngap.PWSCancelRequest{Reference: quake, Area: ran.Area{Cells: []ran.CGI{first}}}, Stop,
				&ngap.PWSCancelResponse{Reference: quake, Cancelled: ran.Report{Cells: []ran.CellCount{{Cell: first, Broadcasts: 2}}}})
			exchange(5002, &ngap.PWSCancelRequest{CancelAll: true}, StopAll,
				&ngap.PWSCancelResponse{Cancelled: ran.Report{Cells: []ran.CellCount{{Cell: second}}}})

			equal[ngap.Message](t, "failure", fromNG(s.Fail(at(5003), second)), &ngap.PWSFailureIndication{Site: site, Cells: []ran.CGI{second}})
			equal[ngap.Message](t, "restart", fromNG(s.Restart(at(5004))),
				&ngap.PWSRestartIndication{Site: site, Cells: []ran.CGI{first, second}, TAIs: []ran.TAI5G{ta5G.TAI5G()}, EAIs: []ran.EAI{7}})
			equal[ngap.Message](t, "update", fromNG(s.Reconfigure(at(5005), cells[:1])), &ngap.RANConfigurationUpdate{SupportedTAs: tas})

			_, reply, err := s.Handle(at(5006), []byte{0x00, 0x33, 0x00, 0x7f})
			equal(t, "a faulty PDU is an error", err != nil, true)
			equal(t, "its cause", fromNG(reply, nil).(*ngap.ErrorIndication).Cause, optional.Of(ngap.CauseTransferSyntaxError))
		})
	}
}

func TestRunnerSetsUpOnNG(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		listener := must(transport.Listen(must(transport.ParseAddress("mem://"+t.Name())), transport.Options{PPID: transport.NGAP}))
		defer listener.Close()
		r := run(t, New(Config{ID: gnb, Cells: must(Sectors(gnb, 1, []ran.TrackingArea{ta5G}, nil))}), &mme{listener: listener})
		start := time.Now()
		for _, answer := range []ngap.Message{
			&ngap.NGSetupFailure{TimeToWait: optional.Of(ngap.TimeToWait20s)},
			&ngap.NGSetupResponse{Name: "amf", GUAMIs: []ngap.GUAMI{{}}, PLMNs: []ngap.PLMNSlices{{Slices: broadband}}},
		} {
			conn := must(listener.Accept())
			defer conn.Abort()
			equal(t, "node", fromNG(conn.Receive()).(*ngap.NGSetupRequest).Node, ngap.NodeOf(gnb))
			equal(t, "Send", conn.Send(must(ngap.Append(nil, answer))), nil)
		}
		equal(t, "WaitConnected", r.WaitConnected(t.Context()), nil)
		equal(t, "wait after the refusal", time.Since(start), 20*time.Second)
	})
}
