package ngap_test

import (
	"encoding/hex"
	"fmt"
	"log"

	"cbgw/cbs"
	"cbgw/ngap"
	"cbgw/optional"
)

// An AMF reads a gNodeB's first message.
func ExampleUnmarshal() {
	pdu, err := hex.DecodeString("00150025000003001b00080013400100aaf3780066000d000000000100134001000000080015400140")
	if err != nil {
		log.Fatal(err)
	}
	m, err := ngap.Unmarshal(pdu)
	if err != nil {
		log.Fatal(err)
	}
	if setup, ok := m.(*ngap.NGSetupRequest); ok {
		fmt.Println("gNodeB", setup.Node.Number, "of", setup.Node.PLMN, "serves tracking area", setup.SupportedTAs[0].TAC)
	}
	// Output: gNodeB 2800862 of 310-410 serves tracking area 1
}

// An AMF asks a gNodeB for an earthquake's primary notification, in all of its cells.
func ExampleAppend() {
	pdu, err := ngap.Append(nil, &ngap.WriteReplaceWarningRequest{
		Reference:   cbs.Reference{MessageID: 4352, SerialNumber: 0x3000},
		Broadcasts:  1,
		WarningType: optional.Of(cbs.NewWarningType(cbs.HazardEarthquake, true, true)),
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%x\n", pdu)
	// Output: 00330021000005002300021100005f00023000005700020000002f00020001007d40020180
}
