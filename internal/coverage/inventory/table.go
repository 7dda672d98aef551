package inventory

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/runes"
	"golang.org/x/text/transform"

	"cbgw/internal/text/textfile"
)

const (
	// separators are tried in this order. A space stands for any run of them.
	separators = ",;\t| "
	// headSize is how much of the file the header is looked for in.
	headSize = 256 << 10
	// maxRowSize keeps a file with no line breaks from being read into memory whole.
	maxRowSize = 1 << 20
)

// decode returns the file's text as UTF-8, and a copy of its start.
func decode(file io.Reader, codePage encoding.Encoding) (text io.Reader, head string, err error) {
	if codePage == nil {
		codePage = encoding.Nop
	}
	buffered := bufio.NewReaderSize(transform.NewReader(file, unicode.BOMOverride(codePage.NewDecoder())), headSize)
	start, err := buffered.Peek(headSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, "", err
	}
	if first, _, _ := bytes.Cut(start, []byte("\n")); bytes.ContainsFunc(first, textfile.IsBinary) {
		return nil, "", errors.New("it is not text in UTF-8: save it as CSV in UTF-8, or name its encoding with --cells-encoding")
	}
	if bytes.Count(start, []byte("\r")) <= 2*bytes.Count(start, []byte("\n")) {
		return buffered, string(start), nil
	}
	// Excel's "CSV (Macintosh)" ends its lines with a CR alone, which encoding/csv does not know.
	return transform.NewReader(buffered, runes.Map(crToLF)), strings.Map(crToLF, string(start)), nil
}

func crToLF(r rune) rune {
	if r == '\r' {
		return '\n'
	}
	return r
}

// table reads rows of separated values.
type table struct {
	rows  *csv.Reader
	limit *io.LimitedReader
}

func newTable(text io.Reader, separator rune) *table {
	limit := &io.LimitedReader{R: text}
	rows := csv.NewReader(limit)
	rows.Comma, rows.FieldsPerRecord, rows.ReuseRecord = separator, -1, true
	rows.LazyQuotes = true                    // planning tools write 52°30'0"N with no quotes around it
	rows.TrimLeadingSpace = separator != '\t' // trimming would swallow the tab of an empty field
	return &table{rows, limit}
}

// next returns a row's fields, which are valid until the next call, and its first line. After the last row it returns [io.EOF].
func (t *table) next() (fields []string, line int, err error) {
	t.limit.N = maxRowSize
	fields, err = t.rows.Read()
	if err == nil {
		line, _ = t.rows.FieldPos(0)
	}
	if t.limit.N == 0 {
		return nil, 0, fmt.Errorf("line %d: the row is longer than %d MiB, or has a quote that is not closed", line, maxRowSize>>20)
	}
	for i, field := range fields {
		// A quote that is not closed takes the rows after it into its field, and their cells would be lost without a sign.
		if strings.Contains(field, "\n") && strings.Count(field, string(t.rows.Comma)) >= max(1, len(fields)-1) {
			return nil, 0, fmt.Errorf("line %d: column %d starts with a quote that is not closed", line, i+1)
		}
		fields[i] = strings.TrimFunc(field, isPadding)
	}
	return fields, line, err
}

// isPadding includes the Ctrl-Z with which DOS programs end a file, and the marks of files that were joined end to end.
func isPadding(r rune) bool { return r <= ' ' || r == '\u00a0' || r == '\u3000' || r == '\ufeff' }
