package ie

import "cbgw/internal/wire/per"

// ResetType is that CHOICE, held as the connections to reset. None means the whole interface.
func ResetType[Connection any](choice Choice, list Type[[]Connection]) Type[[]Connection] {
	const wholeInterface, partOfInterface, resetTypes = 0, 1, 2
	resetAll := Enumerated[uint8](1)
	return Type[[]Connection]{
		Read: func(r *Reader) []Connection {
			if choice.Read(r, resetTypes) == partOfInterface {
				return list.Read(r)
			}
			resetAll.Read(r)
			return nil
		},
		Write: func(w *per.Writer, connections []Connection) {
			if len(connections) == 0 {
				choice.Write(w, wholeInterface, resetTypes)
				resetAll.Write(w, 0)
				return
			}
			choice.Write(w, partOfInterface, resetTypes)
			list.Write(w, connections)
		},
	}
}
