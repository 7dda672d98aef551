package inventory

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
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
	raw := bufio.NewReader(file)
	magic, _ := raw.Peek(raw.Size()) // an error comes again with the next read
	if err := textfile.CheckUnpacked(magic); err != nil {
		return nil, "", fmt.Errorf("%w, or, if it is a workbook, save its sheet as CSV", err)
	}
	buffered := bufio.NewReaderSize(transform.NewReader(raw, textfile.Decoder(codePage)), headSize)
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

// A record is a row's fields, and the line on which it starts.
type record struct {
	fields []string
	line   int
}

// next returns a row, which is valid until the next call. After the last it returns [io.EOF].
func (t *table) next() (r record, err error) {
	t.limit.N = maxRowSize
	if r.fields, err = t.rows.Read(); err == nil {
		r.line, _ = t.rows.FieldPos(0)
	}
	if t.limit.N == 0 {
		return record{}, fmt.Errorf("line %d: the row is longer than %d MiB, or has a quote that is not closed", r.line, maxRowSize>>20)
	}
	if err != nil {
		return record{}, err
	}
	// A quote that is not closed takes the rows after it into its field, and their cells would be lost without a sign.
	last := len(r.fields) - 1
	if lastLine, _ := t.rows.FieldPos(last); lastLine > r.line || strings.Contains(r.fields[last], "\n") {
		if i := slices.IndexFunc(r.fields, func(field string) bool {
			return strings.Contains(field, "\n") && strings.Count(field, string(t.rows.Comma)) >= max(1, last)
		}); i >= 0 {
			return record{}, fmt.Errorf("line %d: column %d starts with a quote that is not closed", r.line, i+1)
		}
	}
	for i, field := range r.fields {
		r.fields[i] = trim(field)
	}
	return r, nil
}

// first returns up to n rows. It stops at a fault, which the reading of the whole file reports.
func (t *table) first(n int) (records []record) {
	for range n {
		r, err := t.next()
		if err != nil {
			break
		}
		records = append(records, record{slices.Clone(r.fields), r.line})
	}
	return records
}

func isBlank(fields []string) bool {
	return !slices.ContainsFunc(fields, func(field string) bool { return field != "" })
}

// trim drops blank space, the Ctrl-Z with which DOS programs end a file, and the marks of files that were joined end to end.
func trim(field string) string {
	isPlain := func(b byte) bool { return ' ' < b && b < utf8.RuneSelf }
	if field == "" || isPlain(field[0]) && isPlain(field[len(field)-1]) {
		return field
	}
	return strings.TrimFunc(field, func(r rune) bool { return r < ' ' || r == '\ufeff' || unicode.IsSpace(r) })
}
