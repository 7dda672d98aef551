package cbc

import (
	"encoding/binary"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"

	"cbgw/cbs"
)

// FreshSerial returns a PLMN-wide serial number that handsets will take as new:
// they drop one seen in the last day (TS 23.041 8.2). The file at path counts
// the calls, so numbers do not repeat for 16,384 calls, or 4,096 in ETWS.
// Where that file cannot be written the number is random.
func FreshSerial(path string, id cbs.MessageID) cbs.SerialNumber {
	n := uint16(rand.Uint32())
	if next, err := count(path, n); err == nil {
		n = next
	}
	// The code changes first: a new update number alone marks a revision.
	if id.IsETWS() {
		const codes = 1 << 8 // the other two bits ask for the tone and the popup
		return cbs.NewSerialNumber(cbs.ScopePLMN, n%codes, uint8(n/codes)).WithETWS(true, true)
	}
	const codes = 1 << 10
	return cbs.NewSerialNumber(cbs.ScopePLMN, n%codes, uint8(n/codes))
}

// count appends the seed to the file, and returns the first seed ever appended
// plus the number appended. An append is atomic, so processes need no lock.
func count(path string, seed uint16) (uint16, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return 0, err
	}
	f, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return 0, err
	}
	defer f.Close()

	record := binary.BigEndian.AppendUint16(nil, seed)
	if _, err := f.Write(record); err != nil {
		return 0, err
	}
	size, err := f.Seek(0, io.SeekCurrent)
	if err != nil {
		return 0, err
	}
	if _, err := f.ReadAt(record, 0); err != nil {
		return 0, err
	}
	return binary.BigEndian.Uint16(record) + uint16(size/int64(len(record))), nil
}
