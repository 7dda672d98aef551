package translate_test

import (
	"fmt"
	"log"
	"strings"

	"cbgw/cbs"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/rrc"
	"cbgw/s1ap"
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

	onS1, err := translate.WriteReplace(fromCBC)
	if err != nil {
		log.Fatal(err)
	}
	air, err := translate.ToAir(onS1, translate.DefaultSIBits)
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

// A warning with a polygon goes to gNodeBs as NGAP, and on air as SIB8.
func ExampleToNRAir() {
	dcs, content, err := cbs.EncodeText("Leave the waterfront.", "en")
	if err != nil {
		log.Fatal(err)
	}
	harbour := cbs.Polygon{{Lat: 35.30, Lon: 139.48}, {Lat: 35.30, Lon: 139.52}, {Lat: 35.33, Lon: 139.50}}
	coordinates, err := cbs.Coordinates{Polygons: []cbs.Polygon{harbour}}.MarshalBinary()
	if err != nil {
		log.Fatal(err)
	}
	onNG, err := translate.WriteReplace5GS(&sbcap.WriteReplaceWarningRequest{
		Reference:        cbs.Reference{MessageID: 4371, SerialNumber: 0x4010},
		NR:               true,
		RepetitionPeriod: 5,
		DCS:              optional.Of(dcs),
		Content:          content,
		Coordinates:      coordinates,
		Concurrent:       true,
	})
	if err != nil {
		log.Fatal(err)
	}

	air, err := translate.ToNRAir(onNG, translate.DefaultNRSIBits)
	if err != nil {
		log.Fatal(err)
	}
	sib, _ := air.Segments[0].SIB8.Get()
	area, err := cbs.ParseCoordinates(sib.Coordinates)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("segments:", len(air.Segments), "faults:", air.Faults)
	fmt.Println("shown in the harbour:", area.Contains(cbs.Point{Lat: 35.31, Lon: 139.50}))
	fmt.Println("shown inland:", area.Contains(cbs.Point{Lat: 35.40, Lon: 139.50}))
	// Output:
	// segments: 1 faults: []
	// shown in the harbour: true
	// shown inland: false
}

// A CMAS warning that lacks Concurrent goes out as ETWS, without its coordinates.
func ExampleToAir_faults() {
	dcs, content, err := cbs.EncodeText("Leave the waterfront.", "en")
	if err != nil {
		log.Fatal(err)
	}
	coordinates, err := cbs.Coordinates{Circles: []cbs.Circle{{Center: cbs.Point{Lat: 35.3, Lon: 139.5}, Radius: 5000}}}.MarshalBinary()
	if err != nil {
		log.Fatal(err)
	}
	air, err := translate.ToAir(&s1ap.WriteReplaceWarningRequest{
		Reference:   cbs.Reference{MessageID: 4371, SerialNumber: 0x4010},
		Broadcasts:  1,
		DCS:         optional.Of(dcs),
		Content:     content,
		Coordinates: coordinates,
	}, translate.DefaultSIBits)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("ETWS page:", air.Paging.ETWS)
	for _, fault := range air.Faults {
		fmt.Println(fault)
	}
	// Output:
	// ETWS page: true
	// the identifier is not ETWS's, but with no Concurrent indicator the warning goes out as ETWS (TS 23.041 9.3.32)
	// the coordinates are not broadcast: only a concurrent warning carries them
}

func ExampleWriteIndications() {
	plmn, err := ran.ParsePLMN("001-01")
	if err != nil {
		log.Fatal(err)
	}
	broadcasting := ran.Report{Cells: []ran.CellCount{{Cell: ran.CGI{PLMN: plmn, Cell: 0x101}}}}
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
