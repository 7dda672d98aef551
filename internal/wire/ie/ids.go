package ie

import "cbgw/internal/wire/per"

// IDs lists the IEs of a message of any type, as far as they can be read.
func (p PDU) IDs() (ids []ID) {
	var r Reader
	r.Reset(p.body, per.Aligned)
	r.Skip(1) // the preamble is followed by padding, whatever its size
	for n := r.Count(0, maxIEs, 0); n > 0; n-- {
		id, _, _ := r.field()
		if r.Failed() {
			break
		}
		ids = append(ids, id)
	}
	return ids
}
