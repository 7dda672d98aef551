package vectors

import (
	_ "embed"
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
)

//go:embed peers.txt
var peers string

// Captured is a PDU that a real site, core or CBC sent.
type Captured struct {
	Peer   string // such as "OCUDU 9b0cfa6 CU-CP"
	Name   string // such as "NGSetupRequest"
	Stream uint16
	PPID   uint32
	PDU    []byte
}

// Peers returns the captured PDUs whose description contains every one of the words.
func Peers(t testing.TB, words ...string) (found []Captured) {
	t.Helper()
	var description string
	for line := range strings.Lines(peers) {
		if text, isComment := strings.CutPrefix(strings.TrimSpace(line), "# "); isComment {
			description = text
			continue
		}
		matches := true
		for _, word := range words {
			matches = matches && strings.Contains(description, word)
		}
		if matches {
			found = append(found, parseCaptured(t, description, strings.TrimSpace(line)))
		}
	}
	if len(found) == 0 {
		t.Fatalf("no captured PDU is described by %q", words)
	}
	return found
}

func parseCaptured(t testing.TB, description, digits string) (c Captured) {
	description, carriage, carried := strings.Cut(description, "; ")
	c.Peer, c.Name, _ = strings.Cut(description, ": ")
	var err error
	if c.PDU, err = hex.DecodeString(digits); err == nil && carried {
		_, err = fmt.Sscanf(carriage, "stream %d, PPID %d", &c.Stream, &c.PPID)
	}
	if err != nil {
		t.Fatalf("%s: %v", description, err)
	}
	return c
}
