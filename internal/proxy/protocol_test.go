package proxy

import (
	"encoding/hex"
	"reflect"
	"slices"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/testenv/vectors"
	"cbgw/internal/wire/transport"
	"cbgw/ngap"
	"cbgw/optional"
	"cbgw/s1ap"
)

var protocols = map[transport.PPID]*Protocol{transport.S1AP: S1AP, transport.NGAP: NGAP}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestRealPeersPDUsAreRead(t *testing.T) {
	roles := map[string]role{
		"NGSetupRequest": setupRequest, "S1SetupRequest": setupRequest, "NGSetupResponse": setupAccepted, "WriteReplaceWarningResponse": answer,
	}
	var sites []string
	var answered []subject
	for _, c := range slices.Concat(vectors.Peers(t, "PPID 60"), vectors.Peers(t, "PPID 18")) {
		p := protocols[transport.PPID(c.PPID)]
		h := p.read(c.PDU)
		if h.role != roles[c.Name] {
			t.Errorf("%s's %s has role %d, want %d", c.Peer, c.Name, h.role, roles[c.Name])
		}
		if site, ok := p.siteOf(c.PDU); ok {
			sites = append(sites, site.String())
		}
		if h.role == answer {
			answered = append(answered, h.subject)
		}
	}
	wantSites := []string{"001-01:gnb22:411", "999-99:gnb22:411", "001-01:gnb32:1", "001-01:gnb32:2", "001-01:gnb32:2", "001-01:macro:411"}
	if !slices.Equal(sites, wantSites) {
		t.Errorf("the Setups name %q, want %q", sites, wantSites)
	}
	want := []subject{{51, cbs.Reference{MessageID: 0x111c, SerialNumber: 0x4010}}, {51, cbs.Reference{MessageID: 0x1103, SerialNumber: 0x4020}}}
	if !slices.Equal(answered, want) {
		t.Errorf("OCUDU answered %v, want %v", answered, want)
	}
}

func TestOnlyAnErrorIndicationAboutARequestIsAnObjection(t *testing.T) {
	// The diagnostics are the last three octets: flags, the procedure, and the kind of message.
	const head = "0009400a00000100134003"
	for tail, want := range map[string]heading{
		"603300": {objection, subject{procedure: ngap.ProcedureWriteReplaceWarning}},
		"602000": {objection, subject{procedure: ngap.ProcedurePWSCancel}},
		"603340": {}, // about a response
		"600400": {}, // about a subscriber's message
		"60":     {}, // cut short
	} {
		if got := NGAP.read(must(hex.DecodeString(head + tail))); got != want {
			t.Errorf("%s: got %v, want %v", tail, got, want)
		}
	}
}

func TestStreamsMapToOnesThatExist(t *testing.T) {
	for _, c := range [][3]uint16{{0, 5, 0}, {4, 5, 4}, {5, 5, 1}, {9, 5, 1}, {63, 2, 1}, {3, 1, 0}, {3, 0, 0}} {
		if got := mapStream(c[0], c[1]); got != c[2] {
			t.Errorf("stream %d of %d maps to %d, want %d", c[0], c[1], got, c[2])
		}
	}
}

func TestAnUpdateIsKeptUntilAllOfItIsReplaced(t *testing.T) {
	update := func(m s1ap.ENBConfigurationUpdate) []byte { return must(s1ap.Append(nil, &m)) }
	paging := update(s1ap.ENBConfigurationUpdate{Name: "first", PagingDRX: optional.Of(s1ap.PagingDRX(1))})
	second, third := update(s1ap.ENBConfigurationUpdate{Name: "second"}), update(s1ap.ENBConfigurationUpdate{Name: "third"})
	if got, want := inForce([][]byte{second, paging, second, third}), [][]byte{paging, third}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %x, want %x", got, want)
	}
}

// FuzzRead takes a PDU through all that the proxy reads of one.
func FuzzRead(f *testing.F) {
	for _, c := range vectors.Peers(f, "PPID") {
		f.Add(c.PDU)
	}
	f.Add(ngWarning(1, 100))
	f.Add(must(NGAP.dropNotice(subject{procedure: ngap.ProcedurePWSCancel}, tooLate)))
	f.Fuzz(func(t *testing.T, pdu []byte) {
		original := slices.Clone(pdu)
		for _, p := range protocols {
			h := p.read(pdu)
			p.siteOf(pdu)
			if h.role == warning || h.role == kill {
				notice, err := p.dropNotice(h.subject, tooLarge)
				if got := p.read(notice); err != nil || got.role != objection || got.subject.procedure != h.subject.procedure {
					t.Errorf("its drop is told as %x, %v", notice, err)
				}
			}
		}
		// Whatever the full codec takes for an answer must find its asker.
		message, err := ngap.Unmarshal(pdu)
		if response, ok := message.(*ngap.WriteReplaceWarningResponse); ok && err == nil {
			if got := NGAP.read(pdu); got.role != answer || got.subject.reference != response.Reference {
				t.Errorf("an answer about %v is read as %v", response.Reference, got)
			}
		}
		if len(inForce([][]byte{pdu, pdu})) > 1 {
			t.Error("an update does not replace itself")
		}
		if !slices.Equal(pdu, original) {
			t.Error("reading changed the PDU")
		}
	})
}
