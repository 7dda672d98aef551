package translate_test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/cli/pcap"
	"cbgw/internal/testenv"
	"cbgw/rrc"
	"cbgw/translate"
)

// Wireshark joins the segments and reads the pages with code of its own, which
// checks the alphabet, the packing and the cut together.
func TestWiresharkReadsTheText(t *testing.T) {
	tshark := testenv.Tool(t, "tshark")
	texts := []string{
		`@£$¥èéùìòÇØøÅåΔ_ΦΓΛΩΠΨΣΘΞÆæßÉ !"#¤%&'()*+,-./0123456789:;<=>?¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§` +
			`¿abcdefghijklmnopqrstuvwxyzäöñüà^{}\[~]|€` + strings.Repeat("{x}", 60),
		strings.Repeat("津波警報です。高台に避難してください。", 12),
	}

	var capture bytes.Buffer
	w := must(pcap.NewWriter(&capture))
	for i, text := range texts {
		req := written(text, "")
		req.SerialNumber, req.Concurrent = cbs.SerialNumber(i), i == 0
		for _, pdu := range encoded(must(translate.ToAir(req, 936))) {
			w.RRC(rrc.BCCH, pdu)
		}
		for _, pdu := range encodedNR(must(translate.ToNRAir(onNG(req), 936))) {
			w.NRRRC(pdu)
		}
	}
	path := filepath.Join(t.TempDir(), "air.pcap")
	if err := os.WriteFile(path, capture.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}

	for _, field := range []string{"lte-rrc.warningMessageSegment.decoded_page", "nr-rrc.warningMessageSegment.decoded_page"} {
		out, err := exec.CommandContext(t.Context(), tshark, "-r", path, "-2", "-Y", field, "-T", "fields", "-e", field, "-E", "aggregator=\x01").Output()
		if err != nil {
			t.Fatal(err)
		}
		// It shows a padding character that ends on an octet boundary, as an escape.
		got := strings.NewReplacer("\x01", "", `\r`, "").Replace(string(out))
		if want := strings.Join(texts, "\n") + "\n"; got != want {
			t.Errorf("%s:\ngot  %q\nwant %q", field, got, want)
		}
	}
}
