package sbcap_test

import (
	"encoding/hex"
	"errors"
	"fmt"
	"log"

	"cbgw/cbs"
	"cbgw/ran"
	"cbgw/sbcap"
)

func Example() {
	tai, err := ran.ParseTAI("001-01:7")
	if err != nil {
		log.Fatal(err)
	}
	pdu, err := sbcap.Append(nil, &sbcap.StopWarningRequest{
		Reference: cbs.Reference{MessageID: 4370, SerialNumber: 0x4010},
		TAIs:      []ran.TAI{tai},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%x\n", pdu)

	m, err := sbcap.Unmarshal(pdu)
	if err != nil {
		log.Fatal(err)
	}
	if stop, ok := m.(*sbcap.StopWarningRequest); ok {
		fmt.Println("stop", stop.MessageID, "in", stop.TAIs)
	}
	// Output:
	// 0001001b000003000500021112000b00024010000e000800000000f1100007
	// stop 4370 in [001-01:7]
}

// A faulty request carries the reply that the protocol calls for.
func ExampleError_Reply() {
	pdu, err := hex.DecodeString("00000015000003000500021112000b00024010000700020003")
	if err != nil {
		log.Fatal(err)
	}
	_, err = sbcap.Unmarshal(pdu)
	if fault, ok := errors.AsType[*sbcap.Error](err); ok {
		fmt.Println(fault)
		fmt.Printf("%T: %v, %+v\n", fault.Reply(), fault.Cause, fault.Diagnostics.IEs)
	}
	// Output:
	// sbcap: Write-Replace-Warning-Request.Repetition-Period: missing
	// *sbcap.WriteReplaceWarningResponse: missing-mandatory-element, [{Criticality:reject ID:10 Error:missing}]
}
