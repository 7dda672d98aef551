package embedded

import (
	"log/slog"
	"strings"
	"testing"
)

func TestTwoNATSServersCannotShareAFolder(t *testing.T) {
	dir, log := t.TempDir(), slog.New(slog.DiscardHandler)
	first, err := StartNATS(dir, log)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := StartNATS(dir, log); err == nil || !strings.Contains(err.Error(), "--data-dir") {
		t.Errorf("a second server: %v", err)
	}
	first.Close()
	again, err := StartNATS(dir, log)
	if err != nil {
		t.Fatalf("after the first has stopped: %v", err)
	}
	again.Close()
}
