package pcap

import (
	"encoding/binary"
	"hash/crc32"
	"net/netip"

	"cbgw/internal/wire/transport"
)

const (
	protocolSCTP = 132

	// fragmentSize leaves room for the headers in one IP packet. Wireshark joins fragments.
	fragmentSize = 65_000
	hopLimit     = 64
)

// ipPacket is IPv4 unless either address needs IPv6.
func ipPacket(from, to netip.Addr, payload []byte) []byte {
	if from, to = from.Unmap(), to.Unmap(); !from.Is4() || !to.Is4() {
		source, destination := from.As16(), to.As16()
		b := binary.BigEndian.AppendUint16([]byte{0x60, 0, 0, 0}, uint16(len(payload)))
		b = append(b, protocolSCTP, hopLimit)
		return append(append(append(b, source[:]...), destination[:]...), payload...)
	}
	const headerSize, dontFragment = 20, 0x40
	b := binary.BigEndian.AppendUint16([]byte{0x45, 0}, uint16(headerSize+len(payload)))
	b = append(b, 0, 0, dontFragment, 0, hopLimit, protocolSCTP, 0, 0)
	b = append(append(b, from.AsSlice()...), to.AsSlice()...)
	binary.BigEndian.PutUint16(b[10:], headerChecksum(b))
	return append(b, payload...)
}

// headerChecksum is RFC 1071's.
func headerChecksum(header []byte) uint16 {
	var sum uint32
	for i := 0; i < len(header); i += 2 {
		sum += uint32(binary.BigEndian.Uint16(header[i:]))
		sum = sum&0xffff + sum>>16
	}
	return ^uint16(sum)
}

// dataChunk is one fragment of a message on stream 0 (RFC 9260 section 3.3.1).
type dataChunk struct {
	tsn         uint32
	ssn         uint16
	ppid        transport.PPID
	first, last bool
	data        []byte
}

func sctpPacket(from, to uint16, c dataChunk) []byte {
	const chunkHeaderSize, beginning, ending, verificationTag = 16, 2, 1, 1
	var flags byte
	if c.first {
		flags |= beginning
	}
	if c.last {
		flags |= ending
	}
	b := binary.BigEndian.AppendUint16(nil, from)
	b = binary.BigEndian.AppendUint16(b, to)
	b = binary.BigEndian.AppendUint32(b, verificationTag)
	b = append(b, 0, 0, 0, 0) // the checksum
	b = append(b, 0, flags)
	b = binary.BigEndian.AppendUint16(b, uint16(chunkHeaderSize+len(c.data)))
	b = binary.BigEndian.AppendUint32(b, c.tsn)
	b = append(b, 0, 0) // the stream
	b = binary.BigEndian.AppendUint16(b, c.ssn)
	b = binary.BigEndian.AppendUint32(b, uint32(c.ppid))
	b = append(b, c.data...)
	b = append(b, make([]byte, -len(b)&3)...)
	binary.LittleEndian.PutUint32(b[8:], crc32.Checksum(b, crc32.MakeTable(crc32.Castagnoli)))
	return b
}

// exportedPDU puts before a PDU the options of Wireshark's "upper PDU" link type.
func exportedPDU(dissector string, pdu []byte) []byte {
	const dissectorName = 12
	padding := -len(dissector) & 3
	b := binary.BigEndian.AppendUint16(nil, dissectorName)
	b = binary.BigEndian.AppendUint16(b, uint16(len(dissector)+padding))
	b = append(append(b, dissector...), make([]byte, padding)...)
	b = append(b, 0, 0, 0, 0) // the end of the options
	return append(b, pdu...)
}
