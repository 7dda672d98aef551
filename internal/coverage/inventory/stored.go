package inventory

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"slices"

	"cbgw/ran"
)

// storedFormat is the first octet of a stored inventory. The history keeps those for years, so a change needs a new number.
//
// In format 1, three big-endian uint32s count the entries, the octets of names and the sets of emergency
// areas. Then come the entries, the names, and each set as its length and its members, all uint32s.
const (
	storedFormat = 1
	entryOctets  = 32
)

var errDamaged = errors.New("the stored inventory is damaged, or is from a later release")

// Encode returns the inventory as the history stores it.
func (v *Inventory) Encode() []byte {
	put := binary.BigEndian.AppendUint32
	data := append(make([]byte, 0, entryOctets*len(v.entries)+len(v.names)+1024), storedFormat)
	data = put(put(put(data, uint32(len(v.entries))), uint32(len(v.names))), uint32(len(v.eaiSets)))
	for _, e := range v.entries {
		data = binary.BigEndian.AppendUint64(data, uint64(e.cell))
		data = put(put(put(put(data, uint32(e.lat)), uint32(e.lon)), e.name), e.eais)
		data = append(append(append(data, e.tac[:]...), e.plmn[:]...), e.nameLength, byte(e.traits))
	}
	data = append(data, v.names...)
	for _, set := range v.eaiSets {
		data = put(data, uint32(len(set)))
		for _, eai := range set {
			data = put(data, uint32(eai))
		}
	}
	return data
}

// Digest returns the SHA-256 of [Inventory.Encode], in hex.
func (v *Inventory) Digest() string {
	sum := sha256.Sum256(v.Encode())
	return hex.EncodeToString(sum[:])
}

// Decode is the opposite of [Inventory.Encode].
func Decode(data []byte) (*Inventory, error) {
	var short bool
	take := func(octets int64) (taken []byte) {
		if short = short || octets > int64(len(data)); !short {
			taken, data = data[:octets], data[octets:]
		}
		return taken
	}
	get := binary.BigEndian.Uint32
	count := func() int64 {
		if field := take(4); !short {
			return int64(get(field))
		}
		return 0
	}
	if format := take(1); short || format[0] != storedFormat {
		return nil, errDamaged
	}
	entries, nameOctets, sets := count(), count(), count()
	rows, names := take(entryOctets*entries), take(nameOctets)
	v := &Inventory{entries: make([]entry, 0, len(rows)/entryOctets), names: string(names)}
	for row := range slices.Chunk(rows, entryOctets) {
		e := entry{
			cell: ran.CellIdentity(binary.BigEndian.Uint64(row)), lat: int32(get(row[8:])), lon: int32(get(row[12:])),
			name: get(row[16:]), eais: get(row[20:]), tac: [3]byte(row[24:]), plmn: ran.PLMN(row[27:]), nameLength: row[30], traits: traits(row[31]),
		}
		if int64(e.name)+int64(e.nameLength) > nameOctets || int64(e.eais) >= sets {
			return nil, errDamaged
		}
		v.entries = append(v.entries, e)
	}
	for ; sets > 0 && !short; sets-- {
		var set []ran.EAI
		for member := range slices.Chunk(take(4*count()), 4) {
			set = append(set, ran.EAI(get(member)))
		}
		v.eaiSets = append(v.eaiSets, set)
	}
	if short {
		return nil, errDamaged
	}
	v.index()
	return v, nil
}
