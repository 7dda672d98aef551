package s1ap_test

import (
	"encoding/hex"
	"fmt"
	"log"

	"cbgw/s1ap"
)

// An MME reads an eNodeB's first message, and turns it away.
func Example() {
	pdu, err := hex.DecodeString("0011001f000003003b0008001340010012345000400007000000401340010089400140")
	if err != nil {
		log.Fatal(err)
	}
	m, err := s1ap.Unmarshal(pdu)
	if err != nil {
		log.Fatal(err)
	}
	if setup, ok := m.(*s1ap.S1SetupRequest); ok {
		fmt.Printf("%v serves %+v, paging %v\n", setup.ENB, setup.SupportedTAs, setup.PagingDRX)
	}

	reply, err := s1ap.Append(nil, s1ap.Refuse(m, s1ap.CauseUnknownPLMN))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%x\n", reply)
	// Output:
	// 310-410:macro:74565 serves [{TAC:1 PLMNs:[310-410]}], paging v128
	// 401100080000010002400145
}
