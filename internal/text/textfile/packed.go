package textfile

import (
	"bytes"
	"errors"
	"fmt"
)

// packers lists how their files begin.
var packers = []struct{ magic, name string }{
	{"\x1f\x8b", "gzip"},
	{"PK\x03\x04", "zip"},
	{"BZh9", "bzip2"},
	{"\xfd7zXZ", "xz"},
	{"\x28\xb5\x2f\xfd", "zstd"},
	{"\x04\x22\x4d\x18", "lz4"},
	{"7z\xbc\xaf", "7-Zip"},
	{"Rar!\x1a", "RAR"},
}

// CheckUnpacked returns an error if start is that of a packed file, which no change of encoding would mend.
func CheckUnpacked(start []byte) error {
	const tarMagicAt = 257
	for _, packer := range packers {
		if bytes.HasPrefix(start, []byte(packer.magic)) {
			return fmt.Errorf("it is a packed file (%s): unpack it first", packer.name)
		}
	}
	if len(start) > tarMagicAt && start[tarMagicAt-1] == 0 && bytes.HasPrefix(start[tarMagicAt:], []byte("ustar")) {
		return errors.New("it is a packed file (tar): unpack it first")
	}
	return nil
}
