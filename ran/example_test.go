package ran_test

import (
	"fmt"
	"log"

	"cbgw/ran"
)

func Example() {
	enb, err := ran.ParseENBID("310-410:macro:0x12345")
	if err != nil {
		log.Fatal(err)
	}
	cell := ran.ECGI{PLMN: enb.PLMN, Cell: 0x1234501}
	fmt.Println(enb, "owns", cell, enb.Owns(cell.Cell))
	fmt.Printf("% x\n", enb.PLMN[:])
	// Output:
	// 310-410:macro:74565 owns 310-410:0x1234501 true
	// 13 40 01
}
