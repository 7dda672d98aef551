package printable

import "testing"

func TestLine(t *testing.T) {
	for text, want := range map[string]string{
		"津波 'now' \\ می\u200cروم": "津波 'now' \\ می\u200cروم",
		"a\r\nb\u2028":            `a\r\nb\u2028`,
		"\x1b[2J\u009b\x00":       `\x1b[2J\u009b\x00`,
		"\u202eevil\xff":          `\u202eevil\xff`,
	} {
		if got := Line(text); got != want {
			t.Errorf("Line(%q) = %q, want %q", text, got, want)
		}
	}
}
