package journal

import (
	"bytes"
	"encoding/hex"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t testing.TB, path string) (*Journal, Contents) {
	t.Helper()
	j, contents, err := Open(path)
	check(t, err)
	t.Cleanup(j.Close)
	return j, contents
}

func reopen(t testing.TB, j *Journal) (*Journal, Contents) {
	t.Helper()
	j.Close()
	return open(t, j.file.Name())
}

func (c Contents) texts() string { return string(bytes.Join(c.Records, []byte(" "))) }

func records(texts string) [][]byte { return bytes.Fields([]byte(texts)) }

// from returns a journal whose file is the given octets.
func from(t testing.TB, path string, data []byte) (*Journal, Contents) {
	check(t, os.WriteFile(path, data, 0o600))
	return open(t, path)
}

func TestRecordsLastUntilTheyAreCleared(t *testing.T) {
	j, _ := open(t, filepath.Join(t.TempDir(), "new", "journal"))
	check(t, j.Probe())
	if info, err := j.file.Stat(); err != nil || info.Size() != Reserve {
		t.Errorf("the file is %v (%v)", info, err)
	}
	check(t, j.Append(records("one two")...))
	j, _ = reopen(t, j)
	check(t, errors.Join(j.Probe(), j.Append(records("three")...), j.SetNote([]byte("note"))))
	j, got := reopen(t, j)
	if got.texts() != "one two three" || got.Damage != nil || j.Size() == 0 {
		t.Errorf("got %q, %v", got.texts(), got.Damage)
	}
	check(t, errors.Join(j.Replace(), j.Append(records("4")...)))
	if _, got = reopen(t, j); got.texts() != "4" || got.Damage != nil || string(got.Note) != "note" {
		t.Errorf("got %+v", got)
	}
}

// The checksums are from a bitwise CRC-32C in Python.
func TestVersion1IsReadAndALaterOneIsLeftAlone(t *testing.T) {
	file := func(frame string) []byte {
		data, err := hex.DecodeString(strings.ReplaceAll(frame, " ", ""))
		check(t, err)
		return append(make([]byte, 8192), data...)
	}
	path := filepath.Join(t.TempDir(), "journal")
	j, got := from(t, path, file("43424a 01 00000003 d2775138 6a6f62"))
	if j.Close(); got.texts() != "job" || got.Damage != nil {
		t.Errorf("got %+v", got)
	}
	check(t, os.WriteFile(path, file("43424a 02 00000003 0933d651 6a6f62"), 0o600))
	if _, _, err := Open(path); !errors.Is(err, ErrNewerFormat) {
		t.Errorf("got %v", err)
	}
}

func TestAnyFlippedBitCostsOneRecordAndIsNoticed(t *testing.T) {
	path := filepath.Join(t.TempDir(), "journal")
	j, _ := open(t, path)
	check(t, errors.Join(j.Append(records("cleared and longer than what follows it")...), j.Replace()))
	texts := []string{"one", "two", "six"}
	check(t, j.Append(records(strings.Join(texts, " "))...))
	j.Close()
	whole, err := os.ReadFile(path)
	check(t, err)

	const frame = headerSize + 3
	for bit := range 3 * frame * 8 {
		data, hit := slices.Clone(whole), bit/8/frame
		data[recordsStart+bit/8] ^= 1 << (bit % 8)
		j, got := from(t, path, data)
		if want := strings.Join(slices.Delete(slices.Clone(texts), hit, hit+1), " "); got.texts() != want || got.Damage == nil {
			t.Fatalf("bit %d: got %q and damage %v, want %q", bit, got.texts(), got.Damage, want)
		}
		j.Close()
	}
}

func TestATornRecordIsWrittenOver(t *testing.T) {
	path := filepath.Join(t.TempDir(), "journal")
	data := appendFrame(appendFrame(make([]byte, recordsStart), []byte("whole")), []byte("a long record, torn by a loss of power"))
	j, got := from(t, path, data[:len(data)-5])
	if got.texts() != "whole" || got.Damage == nil {
		t.Errorf("got %+v", got)
	}
	check(t, j.Append(records("next")...))
	if _, got = reopen(t, j); got.texts() != "whole next" || got.Damage != nil {
		t.Errorf("got %+v", got)
	}
}

func TestATornNoteLeavesTheOneBefore(t *testing.T) {
	path := filepath.Join(t.TempDir(), "journal")
	j, _ := open(t, path)
	for _, note := range records("first second third") {
		check(t, j.SetNote(note))
	}
	j.Close()
	data, err := os.ReadFile(path)
	check(t, err)
	if _, got := from(t, path, bytes.Replace(data, []byte("third"), []byte("th\x00\x00\x00"), 1)); string(got.Note) != "second" {
		t.Errorf("got %q", got.Note)
	}
}

func TestAJournalHasOneUser(t *testing.T) {
	path := filepath.Join(t.TempDir(), "journal")
	open(t, path)
	if _, _, err := Open(path); !errors.Is(err, ErrInUse) {
		t.Errorf("got %v", err)
	}
}
