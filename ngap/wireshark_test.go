package ngap_test

import (
	"testing"

	"cbgw/internal/testenv/wireshark"
	"cbgw/internal/wire/ie/ietest"
	"cbgw/internal/wire/transport"
	"cbgw/ngap"
	"cbgw/optional"
)

// The vectors leave these forms out, so Wireshark is their second opinion.
func TestWiresharkAgrees(t *testing.T) {
	setup := func(node ngap.Node) []byte {
		m := plainSetup()
		m.Node = node
		return codec.Encode(t, m)
	}
	diagnostics := ietest.About(ngap.Unsuccessful, 32, notify, ietest.Faulty(notify, 122, ngap.IEMissing))
	wireshark.Shows(t, transport.NGAP, []wireshark.Case{
		{PDU: setup(nodesWithoutCells[2]), Want: []string{"GlobalTWIF-ID", "tWIF-ID: 9abcdef0"}},
		{PDU: setup(nodesWithoutCells[3]), Want: []string{"GlobalW-AGF-ID", "w-AGF-ID: 4321"}},
		{
			PDU: codec.Encode(t, &ngap.NGSetupResponse{
				Name: "cbgw", GUAMIs: []ngap.GUAMI{{PLMN: plmn, Region: 2, Set: 1000, Pointer: 1, Backup: "spare"}},
				PLMNs: plainSetup().SupportedTAs[0].PLMNs,
			}),
			Want: []string{"decimal value 1000]", "backupAMFName: spare"},
		},
		{
			PDU: codec.Encode(t, &ngap.RANConfigurationUpdateFailure{Cause: 2<<8 | 2, TimeToWait: optional.Of(ngap.TimeToWait60s), Diagnostics: diagnostics}),
			Want: []string{
				"RANConfigurationUpdateFailure", "nas: deregister", "v60s", "procedureCode: id-PWSCancel", "triggeringMessage: unsuccessful",
				"procedureCriticality: notify", "iE-ID: id-WarningAreaList", "typeOfError: missing",
			},
		},
		{
			PDU:  codec.Encode(t, &ngap.RANConfigurationUpdate{Name: "West 2", PagingDRX: optional.Of(ngap.PagingDRX256)}),
			Want: []string{"RANNodeName: West 2", "PagingDRX: v256"},
		},
		{PDU: codec.Encode(t, &ngap.NGReset{Cause: 45}), Want: []string{"n26-interface-not-available"}},
		{PDU: codec.Encode(t, &ngap.NGReset{Cause: ngap.CauseMiscUnspecified}), Want: []string{"misc: unspecified"}},
	})
}
