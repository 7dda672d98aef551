package textfile

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	maxLine = 1 << 20
	// sniffSize is how much of a file its encoding is judged by.
	sniffSize = 4 << 10
	// endOfFile is the Ctrl-Z with which DOS programs end a file.
	endOfFile = "\x1a"
)

// Lines reads a table of any size a line at a time. It takes what [Decode] does, and
// UTF-32. It reads what is not Unicode as Windows-1252, so it is not for a warning's text.
type Lines struct {
	scanner *bufio.Scanner
	number  int
	guessed int
}

// NewLines returns a reader of r's lines.
func NewLines(r io.Reader) *Lines {
	buffered := bufio.NewReaderSize(r, 16*sniffSize)
	start, err := buffered.Peek(sniffSize)
	if r = buffered; err != nil && !errors.Is(err, io.EOF) {
		r = failedReader{err}
	} else if wide := wideEncoding(start); wide != nil {
		r = wide.NewDecoder().Reader(r)
	}
	scanner := bufio.NewScanner(r)
	scanner.Buffer(nil, maxLine)
	scanner.Split(scanLine)
	return &Lines{scanner: scanner}
}

type failedReader struct{ err error }

func (r failedReader) Read([]byte) (int, error) { return 0, r.err }

// wideEncoding returns nil for a file of single bytes.
func wideEncoding(start []byte) encoding.Encoding {
	switch order := unmarkedOrder(start); {
	case bytes.HasPrefix(start, []byte{0xff, 0xfe, 0, 0}), bytes.HasPrefix(start, []byte{0, 0, 0xfe, 0xff}):
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case bytes.HasPrefix(start, []byte{0xff, 0xfe}), bytes.HasPrefix(start, []byte{0xfe, 0xff}), order == binary.BigEndian:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case order == binary.LittleEndian:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	return nil
}

// scanLine ends a line at LF, CRLF or CR.
func scanLine(data []byte, atEOF bool) (advance int, line []byte, err error) {
	switch end := bytes.IndexAny(data, "\r\n"); {
	case end < 0 && atEOF && len(data) > 0:
		return len(data), data, nil
	case end < 0, data[end] == '\r' && end+1 == len(data) && !atEOF:
		return 0, nil, nil
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		return end + 2, data[:end], nil
	default:
		return end + 1, data[:end], nil
	}
}

// Next returns the next line without its ending, and its number. After the last it returns [io.EOF].
func (l *Lines) Next() (line string, number int, err error) {
	l.number++
	if !l.scanner.Scan() {
		switch err = l.scanner.Err(); {
		case err == nil:
			err = io.EOF
		case errors.Is(err, bufio.ErrTooLong):
			err = fmt.Errorf("line %d: longer than %d MiB: this is not a table in text", l.number, maxLine>>20)
		}
		return "", l.number, err
	}
	// Files that were joined end to end keep their marks.
	line = strings.TrimSuffix(strings.TrimPrefix(l.scanner.Text(), byteOrderMark), endOfFile)
	if i := strings.IndexFunc(line, isBinary); i >= 0 && l.number == 1 {
		return "", l.number, fmt.Errorf("line 1: control character %U: this is not text; save it as CSV", line[i])
	} else if i >= 0 || !utf8.ValidString(line) {
		line = l.mend(line)
	}
	return line, l.number, nil
}

// mend blanks control characters, and reads each byte that is not UTF-8 as Windows-1252.
func (l *Lines) mend(line string) string {
	var mended strings.Builder
	for line != "" {
		r, size := utf8.DecodeRuneInString(line)
		if r == utf8.RuneError && size == 1 {
			r, l.guessed = charmap.Windows1252.DecodeByte(line[0]), cmp.Or(l.guessed, l.number)
		} else if isBinary(r) {
			r = ' '
		}
		mended.WriteRune(r)
		line = line[size:]
	}
	return mended.String()
}

// Guessed returns the number of the first line that was read as Windows-1252, or 0.
func (l *Lines) Guessed() int { return l.guessed }
