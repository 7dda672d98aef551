package translate_test

import (
	"fmt"
	"log"
	"strings"

	"cbgw/cbs"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/rrc"
	"cbgw/sbcap"
	"cbgw/translate"
)

// A CBC's request becomes an S1AP request, and then radio messages.
func Example() {
	dcs, content, err := cbs.EncodeText(strings.Repeat("Move to high ground now. ", 10), "en")
	if err != nil {
		log.Fatal(err)
	}
	fromCBC := &sbcap.WriteReplaceWarningRequest{
		Reference:        cbs.Reference{MessageID: 4371, SerialNumber: 0x4010},
		RepetitionPeriod: 5,
		DCS:              optional.Of(dcs),
		Content:          content,
		Concurrent:       true,
	}

	air, err := translate.ToAir(translate.WriteReplace(fromCBC), translate.DefaultSIBits)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("CMAS page:", air.Paging.CMAS)
	for _, si := range air.Segments {
		sib := si.SIB12.Or(rrc.SIB12{})
		fmt.Printf("segment %d: %d octets, last: %t\n", sib.Number, len(sib.Data), sib.Last)
	}
	// Output:
	// CMAS page: true
	// segment 0: 125 octets, last: false
	// segment 1: 125 octets, last: true
}

func ExampleWriteIndications() {
	plmn, err := ran.ParsePLMN("001-01")
	if err != nil {
		log.Fatal(err)
	}
	broadcasting := ran.CellReport{Cells: []ran.CellCount{{Cell: ran.CGI{PLMN: plmn, Cell: 0x101}}}}
	answers := []translate.Answer{
		{Site: ran.ENBID{PLMN: plmn, Number: 1}.Site(), Report: broadcasting},
		{Site: ran.ENBID{PLMN: plmn, Number: 2}.Site()},
	}
	for _, indication := range translate.WriteIndications(cbs.Reference{MessageID: 4371}, answers, 1400) {
		for cell := range indication.Scheduled.All() {
			fmt.Println("scheduled in", cell.Cell)
		}
		for _, enb := range indication.Empty {
			fmt.Println("scheduled nowhere by", enb)
		}
	}
	// Output:
	// scheduled in 001-01:0x0000101
	// scheduled nowhere by 001-01:macro:2
}
