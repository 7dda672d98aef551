package cbs_test

import (
	"fmt"
	"log"

	"cbgw/cbs"
)

func ExampleEncodeText() {
	dcs, content, err := cbs.EncodeText("津波警報。高台に避難してください。", "ja")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(dcs.Alphabet(), len(content), "octets")

	text, err := cbs.DecodeText(dcs, content)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(text.Language, text.Body)
	// Output:
	// UCS-2 84 octets
	// ja 津波警報。高台に避難してください。
}

func ExampleReference() {
	warning := cbs.Reference{MessageID: 4371, SerialNumber: 0x46a2}
	serial := warning.SerialNumber
	fmt.Println(warning.MessageID.Class(), serial.Scope(), serial.Code(), serial.Update())
	// Output: extreme plmn 106 2
}

func ExampleCoordinates() {
	area := cbs.Coordinates{Circles: []cbs.Circle{{Center: cbs.Point{Lat: 40, Lon: -100}, Radius: 5000}}}
	octets, err := area.MarshalBinary()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%x\n", octets)
	fmt.Println(area.Contains(cbs.Point{Lat: 40.04, Lon: -100}), area.Contains(cbs.Point{Lat: 40.05, Lon: -100}))
	// Output:
	// 3028b8e38ce38e300140
	// true false
}
