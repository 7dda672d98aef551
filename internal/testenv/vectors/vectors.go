// Package vectors gives tests PDUs that were made by other implementations.
package vectors

import (
	"bytes"
	_ "embed"
	"encoding/hex"
	"encoding/json"
	"os"
	"slices"
	"testing"

	"cbgw/internal/testenv"
)

// Protocol says what a vector's octets are.
type Protocol string

// The kinds of vector. CBData and Coordinates occur in [Real] only.
const (
	SBcAP       Protocol = "sbcap"
	S1AP        Protocol = "s1ap"
	NGAP        Protocol = "ngap"
	NRBCCH      Protocol = "nr-rrc-bcch-dl-sch"
	BCCH        Protocol = "rrc-bcch-dl-sch"
	PCCH        Protocol = "rrc-pcch"
	CBData      Protocol = "cbdata"
	Coordinates Protocol = "wac"
)

// Vector is one encoding and what is known of it.
type Vector struct {
	Name     string          `json:"name"`
	Protocol Protocol        `json:"protocol"`
	Bytes    Hex             `json:"hex"`
	Value    json.RawMessage `json:"value"` // in Oracle: the value, under its ASN.1 names
	Note     string          `json:"note"`  // in Real: what it holds, and whether it is valid
}

// Hex is octets that JSON holds as hexadecimal text.
type Hex []byte

// UnmarshalText implements [encoding.TextUnmarshaler].
func (h *Hex) UnmarshalText(text []byte) (err error) {
	*h, err = hex.AppendDecode(nil, text)
	return err
}

//go:embed oracle.jsonl
var oracle []byte

//go:embed oracle-5g.jsonl
var oracle5G []byte

// Oracle returns the given protocols' vectors with known values. pycrate
// encodes each value to its octets, and Wireshark decodes them.
func Oracle(tb testing.TB, protocols ...Protocol) []Vector {
	tb.Helper()
	return parse(tb, oracle, protocols)
}

// Oracle5G is [Oracle] for 5G: NGAP, NR RRC, and SBc-AP with 5GS IEs.
func Oracle5G(tb testing.TB, protocols ...Protocol) []Vector {
	tb.Helper()
	return parse(tb, oracle5G, protocols)
}

// Real returns the given protocols' records from real equipment and public
// alerts. They are not ours to distribute, so the test is skipped without them.
func Real(tb testing.TB, protocols ...Protocol) []Vector {
	tb.Helper()
	return parseShared(tb, "vectors/real.jsonl", protocols)
}

// Real5G is [Real] for 5G.
func Real5G(tb testing.TB, protocols ...Protocol) []Vector {
	tb.Helper()
	return parseShared(tb, "vectors/real-5g.jsonl", protocols)
}

func parseShared(tb testing.TB, name string, protocols []Protocol) []Vector {
	tb.Helper()
	lines, err := os.ReadFile(testenv.Shared(tb, name))
	if err != nil {
		tb.Fatal(err)
	}
	return parse(tb, lines, protocols)
}

// Named returns the vector of that name.
func Named(tb testing.TB, all []Vector, name string) Vector {
	tb.Helper()
	i := slices.IndexFunc(all, func(v Vector) bool { return v.Name == name })
	if i < 0 {
		tb.Fatalf("no vector is named %q", name)
	}
	return all[i]
}

func parse(tb testing.TB, lines []byte, protocols []Protocol) []Vector {
	tb.Helper()
	var found []Vector
	for line := range bytes.Lines(lines) {
		var v Vector
		if err := json.Unmarshal(line, &v); err != nil {
			tb.Fatalf("vector %.60q: %v", line, err)
		}
		if slices.Contains(protocols, v.Protocol) {
			found = append(found, v)
		}
	}
	if len(found) == 0 {
		tb.Fatalf("no vectors for %q", protocols)
	}
	return found
}
