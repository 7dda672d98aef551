package rrc_test

import (
	"fmt"
	"log"

	"cbgw/cbs"
	"cbgw/optional"
	"cbgw/rrc"
)

func ExampleAppend() {
	pdu, err := rrc.Append(nil, &rrc.SystemInformation{SIB10: optional.Of(rrc.SIB10{
		Reference:   cbs.Reference{MessageID: 4352, SerialNumber: 0x3000},
		WarningType: cbs.NewWarningType(cbs.HazardEarthquake, true, true),
	})})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%x\n", pdu)
	// Output: 0020110030000180
}

func ExampleUnmarshal() {
	m, err := rrc.Unmarshal(rrc.PCCH, []byte{0x0b, 0x00})
	if err != nil {
		log.Fatal(err)
	}
	if paging, ok := m.(*rrc.Paging); ok {
		fmt.Println("ETWS:", paging.ETWS, "CMAS:", paging.CMAS)
	}
	// Output: ETWS: false CMAS: true
}
