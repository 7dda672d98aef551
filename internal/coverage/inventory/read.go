package inventory

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"

	"cbgw/internal/text/textfile"
	"cbgw/ran"
)

const (
	// maxCells keeps a wrong file from taking the memory that warnings need.
	maxCells = 3_000_000
	// namedFaults is how many bad rows are named.
	namedFaults = 20
)

// Findings is what was amiss, or was passed over, in a file that could be used.
type Findings struct {
	// BadRows names the first of the BadRowCount rows that have a fault, each with its line.
	// Such a row still counts if its cell and tracking area can be read.
	BadRows     []string `json:"bad_rows,omitempty"`
	BadRowCount int      `json:"bad_row_count,omitempty"`
	// Skipped counts the rows of other networks, and of radios that get no warning from this gateway.
	Skipped int `json:"skipped,omitempty"`
	// Notes say what was skipped or guessed.
	Notes []string `json:"notes,omitempty"`
}

// Options say how to read a file.
type Options struct {
	// Networks are the gateway's. Rows of any other are skipped.
	Networks []ran.PLMN
	// Encoding is that of a file with no byte-order mark. Nil stands for UTF-8.
	Encoding encoding.Encoding
}

// Read reads a table of cells. It fails if most rows are bad, or none is a cell.
func Read(ctx context.Context, file io.Reader, options Options) (*Inventory, Findings, error) {
	text, head, err := decode(file, options.Encoding)
	if err != nil {
		return nil, Findings{}, err
	}
	h, err := findHeader(head)
	if err != nil {
		return nil, Findings{}, err
	}
	t := newTable(text, h.separator)
	b := &builder{networks: networks{served: options.Networks}, eaiSets: [][]ran.EAI{nil}, eaiIndex: map[string]uint32{}}
	for {
		fields, line, err := t.next()
		switch {
		case errors.Is(err, io.EOF):
			return b.finish()
		case err != nil:
			return nil, Findings{}, err
		case len(b.drafts) > maxCells:
			return nil, Findings{}, fmt.Errorf("line %d: more than %d cells", line, maxCells)
		case ctx.Err() != nil:
			return nil, Findings{}, context.Cause(ctx)
		}
		b.checkEncoding(fields, line)
		if line > h.line && slices.ContainsFunc(fields, func(field string) bool { return field != "" }) {
			b.add(row{h, fields}, line)
		}
	}
}

// checkEncoding notes the first line that could not be decoded. Its numbers are still right, so its cell counts.
func (b *builder) checkEncoding(fields []string, line int) {
	if !b.garbled && slices.ContainsFunc(fields, func(field string) bool { return strings.ContainsRune(field, utf8.RuneError) }) {
		b.garbled = true
		b.Notes = append(b.Notes, fmt.Sprintf("line %d is not UTF-8, so names will look wrong: save the file as UTF-8, or name its code page with --cells-encoding", line))
	}
}

type builder struct {
	Findings
	networks networks
	drafts   []draft
	names    strings.Builder
	eaiSets  [][]ran.EAI
	eaiIndex map[string]uint32
	unusable int
	garbled  bool
}

// draft is an entry with its line.
type draft struct {
	entry
	line int32
}

func (b *builder) add(r row, line int) {
	e, err := r.identify(&b.networks)
	if skip, ok := errors.AsType[skipError](err); ok {
		if b.Skipped++; b.Skipped == 1 {
			b.Notes = append(b.Notes, fmt.Sprintf("line %d is the first that was skipped: %v", line, skip))
		}
		return
	}
	if err != nil {
		// Neither a remark nor the header again, as where files were joined, is a fault.
		if !strings.HasPrefix(r.fields[0], "#") && !slices.EqualFunc(r.fields, r.header.names, func(a, b string) bool { return plain(a) == b }) {
			b.unusable++
			b.fault(line, err)
		}
		return
	}
	name := strings.Map(blankBinary, r.value(roleName))
	name = strings.ToValidUTF8(name[:min(len(name), math.MaxUint8)], "")
	e.name, e.nameLength = uint32(b.names.Len()), uint8(len(name))
	b.names.WriteString(name)

	eais, badEAI := parseEAIs(r.value(roleEAI))
	e.eais = b.intern(eais)
	if e.lat, e.lon, err = r.position(); err != nil || badEAI != nil {
		b.fault(line, cmp.Or(err, badEAI))
	}
	b.drafts = append(b.drafts, draft{e, int32(line)})
}

// blankBinary also turns each byte that is not UTF-8 into U+FFFD, as any mapping does.
func blankBinary(r rune) rune {
	if textfile.IsBinary(r) {
		return ' '
	}
	return r
}

func (b *builder) fault(line int, err error) {
	if b.BadRowCount++; b.BadRowCount <= namedFaults {
		b.BadRows = append(b.BadRows, fmt.Sprintf("line %d: %v", line, err))
	}
}

func (b *builder) intern(eais []ran.EAI) uint32 {
	if len(eais) == 0 {
		return 0
	}
	slices.Sort(eais)
	eais = slices.Compact(eais)
	key := fmt.Sprint(eais)
	if _, ok := b.eaiIndex[key]; !ok {
		b.eaiIndex[key], b.eaiSets = uint32(len(b.eaiSets)), append(b.eaiSets, eais)
	}
	return b.eaiIndex[key]
}

func (b *builder) finish() (*Inventory, Findings, error) {
	switch {
	case b.unusable > len(b.drafts):
		return nil, b.Findings, fmt.Errorf("%d of its %d rows cannot be read: %s", b.unusable, b.unusable+len(b.drafts), b.BadRows[0])
	case len(b.drafts) == 0 && b.Skipped > 0:
		return nil, b.Findings, fmt.Errorf("it lists no cell of this gateway's: %s", b.Notes[len(b.Notes)-1])
	case len(b.drafts) == 0:
		return nil, b.Findings, errors.New("it lists no cell")
	}
	slices.SortFunc(b.drafts, func(x, y draft) int {
		return cmp.Or(compareEntries(x.entry, y.entry), cmp.Compare(x.line, y.line))
	})
	v := &Inventory{entries: make([]entry, 0, len(b.drafts)), names: strings.Clone(b.names.String())}
	for rest := b.drafts; len(rest) > 0; {
		first := rest[0]
		for rest = rest[1:]; len(rest) > 0 && sameCell(first.entry, rest[0].entry); rest = rest[1:] {
			b.merge(&first, rest[0])
		}
		v.entries = append(v.entries, first.entry)
	}
	v.eaiSets = b.eaiSets
	v.index()
	return v, b.Findings, nil
}

// sameCell tells apart a cell's rows for each core, and identities that only two different guesses made equal.
func sameCell(a, b entry) bool {
	differ := a.traits ^ b.traits
	return a.id() == b.id() && !differ.has(isNG) && (differ == 0 || !(a.traits & b.traits).has(isGuessed))
}

// merge takes in a cell's further row: tools write one for each antenna or emergency area.
func (b *builder) merge(first *draft, again draft) {
	if first.tac != again.tac {
		b.fault(int(again.line), fmt.Errorf("cell %v has tac %d here and %d on line %d", first.id(), again.area().tac, first.area().tac, first.line))
		return
	}
	first.eais = b.intern(slices.Concat(b.eaiSets[first.eais], b.eaiSets[again.eais]))
}
