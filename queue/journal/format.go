package journal

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
)

// A frame is, with numbers big-endian:
//
//	3 octets  "CBJ"
//	1 octet   the format's version
//	4 octets  the length of the content
//	4 octets  CRC-32C of the above and of the content
//	          the content
//
// A note's content is its number, in 8 octets, and its text.
const (
	magic      = "CBJ"
	version    = 1
	headerSize = 12

	slotSize     = 4096
	recordsStart = 2 * slotSize

	// MaxNote is the size of the longest note.
	MaxNote = slotSize - headerSize - 8
)

// ErrNewerFormat means that a later release wrote the journal, which is left as it is.
var ErrNewerFormat = errors.New("its format is newer than this release reads")

var (
	endMark    [headerSize]byte
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

func checksum(header, content []byte) uint32 {
	return crc32.Update(crc32.Checksum(header[:8], castagnoli), castagnoli, content)
}

func appendFrame(dst, content []byte) []byte {
	start := len(dst)
	dst = binary.BigEndian.AppendUint32(append(append(dst, magic...), version), uint32(len(content)))
	dst = binary.BigEndian.AppendUint32(dst, checksum(dst[start:], content))
	return append(dst, content...)
}

var errNoFrame = errors.New("no whole frame")

// readFrame returns the content of the frame that data starts with.
func readFrame(data []byte) ([]byte, error) {
	if len(data) < headerSize || !bytes.HasPrefix(data, []byte(magic)) {
		return nil, errNoFrame
	}
	length := int64(binary.BigEndian.Uint32(data[4:]))
	if length > int64(len(data)-headerSize) {
		return nil, errNoFrame
	}
	content := data[headerSize:][:length]
	switch {
	case checksum(data, content) != binary.BigEndian.Uint32(data[8:]):
		return nil, errNoFrame
	case data[len(magic)] != version:
		return nil, ErrNewerFormat
	}
	return content, nil
}

func atEnd(data []byte) bool { return bytes.HasPrefix(endMark[:], data[:min(len(data), headerSize)]) }

func (j *Journal) read() (contents Contents, _ error) {
	data := make([]byte, recordsStart+headerSize)
	if _, err := j.file.ReadAt(data, 0); err != nil && !errors.Is(err, io.EOF) {
		return contents, err
	}
	for slot := range 2 {
		note, err := readFrame(data[slot*slotSize:][:slotSize])
		if errors.Is(err, ErrNewerFormat) {
			return contents, err
		}
		if len(note) >= 8 && binary.BigEndian.Uint64(note) > j.notes {
			j.notes, contents.Note = binary.BigEndian.Uint64(note), note[8:]
		}
	}

	j.end, j.soiled = recordsStart, recordsStart
	if atEnd(data[recordsStart:]) {
		return contents, nil
	}
	data, err := os.ReadFile(j.file.Name())
	if err == nil {
		err = j.readRecords(data[min(recordsStart, len(data)):], &contents)
	}
	return contents, err
}

func (j *Journal) readRecords(data []byte, contents *Contents) error {
	j.soiled += int64(len(bytes.TrimRight(data, "\x00")))
	for at := 0; !atEnd(data[at:]); {
		record, err := readFrame(data[at:])
		if errors.Is(err, errNoFrame) {
			contents.Damage = fmt.Errorf("%s has a damaged record at octet %d", j.file.Name(), recordsStart+at)
			next := bytes.Index(data[at+1:], []byte(magic))
			if next < 0 {
				break
			}
			at += 1 + next
			continue
		} else if err != nil {
			return err
		}
		contents.Records = append(contents.Records, bytes.Clone(record))
		at += headerSize + len(record)
		j.end = recordsStart + int64(at)
	}
	return nil
}

// SetNote replaces the note, which outlasts the process at once, and a loss of
// power after the next sync. If the write is torn, the note before it stands.
func (j *Journal) SetNote(note []byte) error {
	if len(note) > MaxNote {
		return fmt.Errorf("a note of %d octets does not fit", len(note))
	}
	number := j.notes + 1
	frame := appendFrame(nil, append(binary.BigEndian.AppendUint64(nil, number), note...))
	if _, err := j.file.WriteAt(frame, int64(number%2)*slotSize); err != nil {
		return err
	}
	j.notes = number
	return nil
}
