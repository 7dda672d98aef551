package inventory

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"

	"cbgw/internal/text/textfile"
	"cbgw/ran"
)

// These keep a wrong file from taking the memory that warnings need.
const (
	maxCells      = 3_000_000
	maxAreas      = 200_000
	maxNameBytes  = 128 << 20
	maxListedEAIs = 1_000_000 // in all the different lists of emergency areas
	// maxCellEAIs is as many as a whole site can name when it restarts (maxnoofRestartEmergencyAreaIDs, TS 36.413).
	maxCellEAIs = 256
)

// A builder gathers rows into an Inventory.
type builder struct {
	drafts     []draft
	names      strings.Builder
	eaiSets    [][]ran.EAI
	eaiIndex   map[string]uint32
	listedEAIs int
	areas      map[area]bool
}

// A draft is an entry with its line.
type draft struct {
	entry
	line int32
}

func newBuilder() builder {
	return builder{eaiSets: [][]ran.EAI{nil}, eaiIndex: map[string]uint32{}, areas: map[area]bool{}}
}

// add gives a row its name and its emergency areas, and keeps it.
func (b *builder) add(d draft, name string, eais []ran.EAI) (_ draft, err error) {
	name = strings.Map(blankBinary, name)
	name = strings.ToValidUTF8(name[:min(len(name), math.MaxUint8)], "")
	// The row before nearly always has the same.
	if len(b.drafts) == 0 || b.drafts[len(b.drafts)-1].area() != d.area() {
		b.areas[d.area()] = true
	}
	switch {
	case len(b.areas) > maxAreas:
		return d, fmt.Errorf("there are more than %d tracking areas", maxAreas)
	case len(b.drafts) == maxCells:
		return d, fmt.Errorf("more than %d rows are cells", maxCells)
	case b.names.Len()+len(name) > maxNameBytes:
		return d, fmt.Errorf("the names take more than %d MiB: shorten them, or ignore their column with --cells-columns", maxNameBytes>>20)
	}
	d.name, d.nameLength = uint32(b.names.Len()), uint8(len(name))
	b.names.WriteString(name)
	d.eais, err = b.intern(eais)
	b.drafts = append(b.drafts, d)
	return d, err
}

// blankBinary is for [strings.Map], which also puts U+FFFD for each byte that is not UTF-8.
func blankBinary(r rune) rune {
	if textfile.IsBinary(r) {
		return ' '
	}
	return r
}

func (b *builder) name(d draft) string { return b.names.String()[d.name:][:d.nameLength] }

// intern returns the place of a set of emergency areas, which cells share. It sorts eais.
func (b *builder) intern(eais []ran.EAI) (uint32, error) {
	if len(eais) == 0 {
		return 0, nil
	}
	slices.Sort(eais)
	if eais = slices.Compact(eais); len(eais) > maxCellEAIs {
		return 0, fmt.Errorf("its cell is in more than %d emergency areas", maxCellEAIs)
	}
	var key []byte
	for _, eai := range eais {
		key = binary.BigEndian.AppendUint32(key, uint32(eai))
	}
	place, ok := b.eaiIndex[string(key)]
	if !ok {
		if b.listedEAIs += len(eais); b.listedEAIs > maxListedEAIs {
			return 0, fmt.Errorf("the different lists of emergency areas have more than %d items in all", maxListedEAIs)
		}
		place = uint32(len(b.eaiSets))
		b.eaiIndex[string(key)], b.eaiSets = place, append(b.eaiSets, slices.Clone(eais))
	}
	return place, nil
}

// build makes one entry of each cell's rows, and calls repeat for each row after a cell's first.
func (b *builder) build(repeat func(first, again draft)) (*Inventory, error) {
	slices.SortFunc(b.drafts, func(x, y draft) int {
		if order := compareEntries(x.entry, y.entry); order != 0 {
			return order
		}
		return cmp.Compare(x.line, y.line)
	})
	v := &Inventory{entries: make([]entry, 0, len(b.drafts)), names: b.names.String()}
	for rest := b.drafts; len(rest) > 0; {
		n := 1
		for ; n < len(rest) && sameCell(rest[0].entry, rest[n].entry); n++ {
			repeat(rest[0], rest[n])
		}
		e, err := b.merge(rest[:n])
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", rest[0].line, err)
		}
		v.entries, rest = append(v.entries, e), rest[n:]
	}
	v.eaiSets = b.eaiSets
	v.index()
	return v, nil
}

// sameCell tells apart a cell's rows for each core, and identities that only two different guesses made equal.
func sameCell(a, b entry) bool {
	differ := a.traits ^ b.traits
	return a.id() == b.id() && !differ.has(isNG) && (differ == 0 || !(a.traits & b.traits).has(isGuessed))
}

// merge returns a cell's first row, with the emergency areas of all its rows that have the same tracking area.
func (b *builder) merge(rows []draft) (e entry, err error) {
	if e = rows[0].entry; len(rows) == 1 {
		return e, nil
	}
	var eais []ran.EAI
	for _, d := range rows {
		for _, eai := range b.eaiSets[d.eais] {
			// One past the limit is enough for intern to refuse.
			if i, found := slices.BinarySearch(eais, eai); !found && d.tac == e.tac && len(eais) <= maxCellEAIs {
				eais = slices.Insert(eais, i, eai)
			}
		}
	}
	e.eais, err = b.intern(eais)
	return e, err
}
