package inventory

import (
	"errors"
	"io"
	"strings"

	"cbgw/internal/text/textfile"
)

// separators are tried in this order. A space stands for any run of them.
const separators = ",;\t| "

// maxRowLines is the most lines that a quoted field may carry a row over.
const maxRowLines = 20

// table reads rows of separated values. Unlike encoding/csv, it lets a stray quote spoil no row but its own.
type table struct {
	lines     *textfile.Lines
	separator byte
	ahead     []line
	fields    []string
}

type line struct {
	text   string
	number int
}

// peek returns the line that is n ahead of the next.
func (t *table) peek(n int) (line, error) {
	for len(t.ahead) <= n {
		text, number, err := t.lines.Next()
		if err != nil {
			return line{}, err
		}
		t.ahead = append(t.ahead, line{text, number})
	}
	return t.ahead[n], nil
}

func (t *table) skip(lines int) { t.ahead = t.ahead[:copy(t.ahead, t.ahead[lines:])] }

// row returns the next row's fields, valid until the next call, and how many lines it takes. It skips nothing.
func (t *table) row() (fields []string, first line, lines int, err error) {
	if first, err = t.peek(0); err != nil {
		return nil, first, 0, err
	}
	text := first.text
	for lines = 1; lines <= maxRowLines; lines++ {
		state := t.split(text)
		if state == closed || lines == 1 && state == stray {
			return t.fields, first, lines, nil
		}
		next, err := t.peek(lines)
		if state == stray || errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, first, 0, err
		}
		text += "\n" + next.text
	}
	t.split(first.text)
	return t.fields, first, 1, nil
}

// quoting is how a text's quotes pair up, from best to worst.
type quoting int

const (
	closed quoting = iota
	open           // a quoted field runs on past the end
	stray          // a field starts with a quote that does not enclose it
)

// split sets t.fields. A quote that encloses nothing is kept as text.
func (t *table) split(text string) (state quoting) {
	t.fields = t.fields[:0]
	for more := true; more; {
		text = strings.TrimLeft(text, " ")
		field, rest, quotes := t.unquote(text)
		end := strings.IndexByte(rest, t.separator)
		if more = end >= 0; more {
			field, text = field+rest[:end], rest[end+1:]
		} else {
			field += rest
		}
		t.fields, state = append(t.fields, strings.TrimSpace(field)), max(state, quotes)
	}
	return state
}

// unquote takes a quoted field from the start of text, if one is there.
func (t *table) unquote(text string) (field, rest string, state quoting) {
	if !strings.HasPrefix(text, `"`) {
		return "", text, closed
	}
	for end := 1; ; end += 2 {
		length := strings.IndexByte(text[end:], '"')
		if length < 0 {
			return "", text, open
		}
		end += length
		switch rest, trimmed := text[end+1:], strings.TrimLeft(text[end+1:], " "); {
		case strings.HasPrefix(rest, `"`):
		case trimmed == "" || trimmed[0] == t.separator || rest[0] == t.separator:
			return strings.ReplaceAll(text[1:end], `""`, `"`), rest, closed
		default:
			return "", text, stray
		}
	}
}
