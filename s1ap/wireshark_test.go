package s1ap_test

import (
	"testing"

	"cbgw/internal/testenv/wireshark"
	"cbgw/internal/wire/ie/ietest"
	"cbgw/internal/wire/transport"
	"cbgw/optional"
	"cbgw/s1ap"
)

var someConnections = []s1ap.UEConnection{
	{MME: optional.Of[uint32](1<<32 - 1), ENB: optional.Of[uint32](1<<24 - 1)},
	{ENB: optional.Of[uint32](0)},
	{MME: optional.Of[uint32](256)},
}

// The vectors leave these forms out, so Wireshark is their second opinion.
func TestWiresharkAgrees(t *testing.T) {
	ids := []string{"mME-UE-S1AP-ID: 4294967295", "eNB-UE-S1AP-ID: 16777215", "eNB-UE-S1AP-ID: 0", "mME-UE-S1AP-ID: 256"}
	diagnostics := ietest.About(s1ap.Unsuccessful, 43, notify, ietest.Faulty(notify, 113, s1ap.IEMissing))
	wireshark.Shows(t, transport.S1AP, []wireshark.Case{
		{PDU: codec.Encode(t, &s1ap.Reset{Cause: 38, Connections: someConnections}), Want: append([]string{"invalid-CSG-Id", "partOfS1-Interface: 3 items"}, ids...)},
		{PDU: codec.Encode(t, &s1ap.ResetAcknowledge{Connections: someConnections}), Want: append([]string{"ResetAcknowledge", "ConnectionListResAck: 3 items"}, ids...)},
		{
			PDU: codec.Encode(t, &s1ap.ENBConfigurationUpdateFailure{Cause: 2<<8 | 2, TimeToWait: optional.Of(s1ap.TimeToWait60s), Diagnostics: diagnostics}),
			Want: []string{
				"ENBConfigurationUpdateFailure", "nas: detach", "v60s", "procedureCode: id-Kill", "triggeringMessage: unsuccessful",
				"procedureCriticality: notify", "iECriticality: notify", "iE-ID: id-WarningAreaList", "typeOfError: missing",
			},
		},
		{
			PDU:  codec.Encode(t, &s1ap.ENBConfigurationUpdate{Name: "West 2", PagingDRX: optional.Of(s1ap.PagingDRX256)}),
			Want: []string{"ENBname: West 2", "PagingDRX: v256"},
		},
		{PDU: fullSetup(), Want: []string{"RAT-Type: nbiot", "CSG-IdList: 1 item", "ues-retained", "NB-IoT-DefaultPagingDRX: v256"}},
	})
}
