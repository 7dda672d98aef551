package inventory

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"

	"cbgw/internal/config/columns"
	"cbgw/ran"
)

// namedFaults is how many bad rows are named.
const namedFaults = 20

// Options say how to read a file.
type Options struct {
	// Networks are the gateway's, and rows of any other are skipped. With none, each
	// row's network is taken as it is written, and is 001-01 if the row names none.
	Networks []ran.PLMN
	// Encoding is that of a file with no byte-order mark. Nil stands for UTF-8.
	Encoding encoding.Encoding
	// Columns are those that the operator has named. The rest go by their headings.
	Columns []columns.Choice
}

// Findings is what was amiss, or was passed over, in a file that could be used.
type Findings struct {
	// BadRows names the first of the BadRowCount rows that have a fault, each with its line.
	// Such a row still counts if its cell and tracking area can be read.
	BadRows     []string `json:"bad_rows,omitempty"`
	BadRowCount int      `json:"bad_row_count,omitempty"`
	// Skipped counts the rows of other networks, of radios that get no warning from this gateway, and of cells out of service.
	Skipped int `json:"skipped,omitempty"`
	// Notes say what was skipped or could not be decoded.
	Notes []string `json:"notes,omitempty"`
}

func (f *Findings) fault(line int, err error) {
	if f.BadRowCount++; f.BadRowCount <= namedFaults {
		f.BadRows = append(f.BadRows, fmt.Sprintf("line %d: %v", line, err))
	}
}

// Read reads a table of cells. It fails if most rows are bad, if none is a
// cell, or if there is a sign that the columns are not what they were taken for.
func Read(ctx context.Context, file io.Reader, options Options) (*Inventory, Findings, error) {
	r, err := read(ctx, file, options)
	if err != nil {
		return nil, Findings{}, err
	}
	return r.cells, r.Findings, nil
}

// A reading is one pass over a file.
type reading struct {
	Findings
	layout   *layout
	networks networks
	builder  builder
	tallies  tallies
	signs    signs

	unusable  int // the bad rows that gave no cell
	garbled   bool
	firstSkip string

	cells     *Inventory
	firstCell draft
}

func read(ctx context.Context, file io.Reader, options Options) (*reading, error) {
	text, head, err := decode(file, options.Encoding)
	if err != nil {
		return nil, err
	}
	l, sample, err := findLayout(head, options.Columns)
	if err != nil {
		return nil, err
	}
	doubts := l.settle(sample)
	r := &reading{layout: l, networks: networks{served: options.Networks}, builder: newBuilder()}
	for _, c := range l.passedOver() {
		r.tallies = append(r.tallies, tally{column: c})
	}
	if err := r.readRows(ctx, newTable(text, l.separator)); err != nil {
		return nil, err
	}
	if r.cells, err = r.builder.build(r.seeRepeat); err != nil {
		return nil, err
	}

	good := r.signs.lte.rows + r.signs.nr.rows
	doubts = append(doubts, r.tallies.doubts(l, options.Networks, r.signs.nr.rows)...)
	doubts = append(doubts, r.signs.hexDoubts(l, good+r.unusable)...)
	if good > 0 {
		doubts = append(doubts, r.signs.siteDoubts(l, sample, r.cells.Len())...)
	}
	switch {
	case doubts != nil:
		return nil, l.refuse(doubts)
	case r.unusable > good:
		return nil, fmt.Errorf("%d of its %d rows cannot be read: %s", r.unusable, r.unusable+good, r.BadRows[0])
	case good == 0 && r.Skipped > 0:
		return nil, fmt.Errorf("it lists no cell of this gateway's: %s", r.firstSkip)
	case good == 0:
		return nil, errors.New("it lists no cell")
	}
	return r, nil
}

func (r *reading) readRows(ctx context.Context, t *table) error {
	for ctx.Err() == nil {
		record, err := t.next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		// Its numbers are the same in any code page, so the row still counts.
		if !r.garbled && slices.ContainsFunc(record.fields, isGarbled) {
			r.garbled = true
			r.Notes = append(r.Notes, fmt.Sprintf("line %d is not UTF-8, so names will look wrong: "+
				"save the file as UTF-8, or name its code page with --cells-encoding", record.line))
		}
		if record.line < r.layout.firstLine || isBlank(record.fields) {
			continue
		}
		if err := r.add(row{r.layout, record.fields}, record.line); err != nil {
			return fmt.Errorf("line %d: %w", record.line, err)
		}
	}
	return context.Cause(ctx)
}

func isGarbled(field string) bool { return strings.ContainsRune(field, utf8.RuneError) }

// add returns an error only for a file that is past a limit.
func (r *reading) add(row row, line int) error {
	e, err := row.identify(&r.networks)
	if err != nil && row.isRemark() {
		return nil
	}
	if skip, ok := errors.AsType[skipError](err); ok {
		if r.Skipped++; r.Skipped == 1 {
			r.firstSkip = fmt.Sprintf("line %d is the first that was skipped: %v", line, skip)
			r.Notes = append(r.Notes, r.firstSkip)
		}
		return nil
	}
	r.tallies = r.tallies.count(row.fields)
	if err != nil {
		r.unusable++
		r.fault(line, err)
		r.signs.seeBadRow(row, line)
		return nil
	}

	text, base := row.value(columns.EAI)
	eais, badEAI := parseEAIs(text, base)
	if e.lat, e.lon, err = row.position(); err != nil || badEAI != nil {
		r.fault(line, cmp.Or(err, badEAI))
		r.signs.seeBadRow(row, line)
	}
	r.signs.seeCell(&e)
	d, err := r.builder.add(draft{e, int32(line)}, row.text(columns.Name), eais)
	if r.firstCell.line == 0 {
		r.firstCell = d
	}
	return err
}

// seeRepeat judges a cell's further row. Tools write one for each antenna or emergency area.
func (r *reading) seeRepeat(first, again draft) {
	if first.tac != again.tac {
		r.fault(int(again.line), fmt.Errorf("cell %v has tac %d here and %d on line %d", first.id(), again.area().tac, first.area().tac, first.line))
	}
	if first.eais == again.eais {
		r.signs.idle++
	}
	if first.tac != again.tac || first.lat != again.lat || first.lon != again.lon || r.builder.name(first) != r.builder.name(again) {
		if r.signs.clashing++; r.signs.clashing == 1 {
			r.signs.firstClash = [2]draft{first, again}
		}
	}
}
