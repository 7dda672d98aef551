package lab

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"time"

	"cbgw/cbs"
	"cbgw/internal/emulator/network"
	"cbgw/internal/emulator/ue"
	"cbgw/ran"
)

func TestCommandsAreReadAsPeopleSaveThem(t *testing.T) {
	input := "\ufeffmute A\r\n\r\n  # a remark\n" + strings.Repeat("x", 1<<20) + "\n\tunmute A"
	commands := make(chan string, 10)
	readCommands(t.Context(), strings.NewReader(input), commands, slog.Default())
	close(commands)
	var got []string
	for command := range commands {
		got = append(got, command)
	}
	if want := []string{"mute A", strings.Repeat("x", 4096) + "…", "unmute A"}; !slices.Equal(got, want) {
		t.Errorf("got %.20q", got)
	}
}

func TestFormats(t *testing.T) {
	plmn := ran.PLMN{0x00, 0xf1, 0x10}
	shown := network.Event{
		At: time.Date(2030, 1, 2, 3, 4, 5, 0, time.UTC), Kind: network.Shown,
		Site: ran.ENBID{PLMN: plmn, Number: 1}.Site(), Cell: ran.CGI{PLMN: plmn, Cell: 0x101},
		Reference: &cbs.Reference{MessageID: 4371}, Notification: ue.CMAS, Text: "Go <now>\n\x1b[2J", Language: "en",
	}
	failed := network.Event{At: shown.At, Kind: network.Failed, Command: "\x1bc", Reason: "unknown"}
	for _, test := range []struct {
		format Format
		event  network.Event
		want   string
	}{
		{JSON, shown, `{"at":"2030-01-02T03:04:05Z","event":"shown","site":"001-01:macro:1","cell":"001-01:0x0000101",` +
			`"message_id":4371,"serial_number":0,"notification":"CMAS","text":"Go <now>\n\u001b[2J","language":"en"}`},
		{JSON, failed, `{"at":"2030-01-02T03:04:05Z","event":"error","command":"\u001bc","reason":"unknown"}`},
		{Text, shown, `03:04:05 shown        001-01:0x0000101 extreme (identifier 4371, serial 0x0000): "Go <now>\n\x1b[2J"`},
		{Text, failed, `03:04:05 error        \x1bc: unknown`},
	} {
		var got strings.Builder
		if err := test.format(&got, test.event); err != nil || got.String() != test.want+"\n" {
			t.Errorf("got  %s(%v)\nwant %s", &got, err, test.want)
		}
	}
}

func TestARunEndsWhenItsEventsCannotBeWritten(t *testing.T) {
	reader, writer := io.Pipe()
	reader.Close()
	opts := Options{Commands: strings.NewReader("nonsense"), Out: writer, Format: JSON}
	if err := Run(context.Background(), network.Config{}, opts); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}
