package pcap

import (
	"bytes"
	"encoding/binary"
	"errors"

	"github.com/gopacket/gopacket/layers"
)

// linkTypeExported is Wireshark's "upper PDU". Each record starts with options that name the dissector for the rest.
const linkTypeExported layers.LinkType = 252

// The options of an exported PDU.
const (
	endOfOptions  = 0
	dissectorName = 12
	optionHeader  = 4
)

// The names of Wireshark's dissectors.
const (
	dissectorIP     = "ip"
	dissectorPaging = "lte_rrc.pcch"
	dissectorSI     = "lte_rrc.bcch_dl_sch"
	dissectorNRSI   = "nr-rrc.bcch.dl.sch"
)

var dissectors = map[string]Protocol{
	"sbcap": SBcAP, "s1ap": S1AP, "ngap": NGAP,
	dissectorPaging: RRC, dissectorSI: RRC, "lte-rrc.pcch": RRC, "lte-rrc.bcch.dl.sch": RRC, dissectorNRSI: NRRRC,
}

func export(dissector string, pdu []byte) []byte {
	padding := -len(dissector) & 3
	b := binary.BigEndian.AppendUint16(nil, dissectorName)
	b = binary.BigEndian.AppendUint16(b, uint16(len(dissector)+padding))
	b = append(append(b, dissector...), make([]byte, padding+optionHeader)...) // the last is endOfOptions
	return append(b, pdu...)
}

func parseExported(record []byte) (dissector string, pdu []byte, err error) {
	for len(record) >= optionHeader {
		option, size := binary.BigEndian.Uint16(record), int(binary.BigEndian.Uint16(record[2:]))
		if record = record[optionHeader:]; size > len(record) {
			break
		}
		switch option {
		case endOfOptions:
			return dissector, record[size:], nil
		case dissectorName:
			dissector = string(bytes.TrimRight(record[:size], "\x00"))
		}
		record = record[size:]
	}
	return "", nil, errors.New("its exported PDU is damaged")
}
