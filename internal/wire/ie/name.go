package ie

import (
	"fmt"
	"strings"

	"cbgw/internal/wire/per"
)

const maxName = 150

// The names of a site, and of an MME or AMF, are PrintableString (SIZE (1..150, ...)).
// Aligned PER gives each character an octet, so the wire can hold more than that alphabet.
var (
	SiteName = Type[string]{Read: readName, Write: writeName, Absent: isUnnamed}
	CoreName = Type[string]{Read: readName, Write: writePrintableName, Absent: isUnnamed}
)

func isUnnamed(name string) bool { return name == "" }

// readName is lenient, since an odd name must not keep a site from its warnings.
// It replaces only what cannot be stored as text: NUL and invalid UTF-8.
func readName(r *Reader) string {
	var octets []byte
	if extended := r.Bool(); extended {
		octets = r.Octets()
	} else {
		octets = r.SizedOctets(1, maxName)
	}
	if len(octets) > maxName {
		r.NotUnderstood("no version defines so long a name")
		return ""
	}
	name := strings.TrimRight(string(octets), "\x00")
	return strings.ToValidUTF8(strings.ReplaceAll(name, "\x00", "?"), "?")
}

func writeName(w *per.Writer, name string) {
	w.Bool(false)
	w.SizedOctets([]byte(name), 1, maxName)
}

// writePrintableName is strict, since a real site's decoder may be.
func writePrintableName(w *per.Writer, name string) {
	for _, c := range name {
		alphanumeric := 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9'
		if !alphanumeric && !strings.ContainsRune(" '()+,-./:=?", c) {
			w.Fail(fmt.Errorf("character %q is %w for a PrintableString", c, per.ErrRange))
		}
	}
	writeName(w, name)
}
