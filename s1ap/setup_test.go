package s1ap_test

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
	"time"

	"cbgw/internal/wire/ie/ietest"
	"cbgw/ran"
	"cbgw/s1ap"
)

// The IEs of an S1 Setup Request.
var (
	plmn = ran.PLMN{0x00, 0xf1, 0x10}

	enb = ietest.IE(59, reject, "00 00f110 00 123450")
	tas = ietest.IE(64, reject, "00 0001c0 00f110")
	drx = ietest.IE(137, ignore, "40")
	csg = ietest.IE(128, reject, "00 00 00000020")
)

func plainSetup() *s1ap.S1SetupRequest {
	return &s1ap.S1SetupRequest{
		ENB:          ran.ENBID{PLMN: plmn, Number: 0x12345},
		SupportedTAs: []s1ap.SupportedTA{{TAC: 7, PLMNs: []ran.PLMN{plmn}}},
		PagingDRX:    s1ap.PagingDRX128,
	}
}

// An NB-IoT tracking area: its RAT type has criticality reject, like the CSG list.
var nbIoT = ietest.IE(64, reject, "00 4001c0 00f110 0000 00e8 00 0100")

func fullSetup() []byte {
	return ietest.Request(17, enb, nbIoT, drx, csg, ietest.IE(228, ignore, "00"), ietest.IE(234, ignore, "20"))
}

func TestSetupWithIEsThatWarningsDoNotNeed(t *testing.T) {
	codec.Decodes(t, fullSetup(), plainSetup())
	codec.Decodes(t, ietest.Request(29, nbIoT, csg, ietest.IE(234, ignore, "20"), ietest.IE(293, reject, "00")),
		&s1ap.ENBConfigurationUpdate{SupportedTAs: plainSetup().SupportedTAs})
}

func TestSetupWithoutAUsablePagingDRX(t *testing.T) {
	want := plainSetup()
	want.PagingDRX = 0
	codec.Decodes(t, ietest.Request(17, enb, tas), want)
	codec.Decodes(t, ietest.Request(17, enb, tas, ietest.IE(137, ignore, "80")), want)
}

func TestENBNames(t *testing.T) {
	setup := func(size, name string) []byte {
		return ietest.Request(17, enb, ietest.IE(60, ignore, size+hex.EncodeToString([]byte(name))), tas, drx)
	}
	inRoot := func(name string) []byte { return setup(fmt.Sprintf("%04x", (len(name)-1)<<7), name) }
	named := func(name string) s1ap.Message {
		m := plainSetup()
		m.Name = name
		return m
	}
	for _, name := range []string{"a", "site_17", "<script>alert(1)</script>", "東京\n\x1b[2J", strings.Repeat("x", 150)} {
		codec.Both(t, inRoot(name), named(name))
	}
	codec.Decodes(t, inRoot("padded\x00\x00"), named("padded"))
	codec.Decodes(t, inRoot("K\xf6ln\x00Ost"), named("K?ln?Ost"))
	codec.Decodes(t, setup("80 02", "ab"), named("ab"))
	codec.Decodes(t, setup("80 8097", strings.Repeat("x", 151)), named(""))
}

func TestTimeToWait(t *testing.T) {
	for wait := s1ap.TimeToWait1s; wait <= s1ap.TimeToWait60s; wait++ {
		ietest.Same(t, "name", wait.String(), fmt.Sprintf("v%ds", wait.Duration()/time.Second))
	}
	ietest.Same(t, "an undefined time", s1ap.TimeToWait(9).Duration(), time.Minute)
}
