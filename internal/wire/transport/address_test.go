package transport

import (
	"strings"
	"testing"
)

func TestAddressesRoundTrip(t *testing.T) {
	for text, want := range map[string]Address{
		":29168":                    {Kernel, "", 29168},
		"127.0.0.1:0":               {Kernel, "127.0.0.1", 0},
		"mme-1.example:36412":       {Kernel, "mme-1.example", 36412},
		"127.0.0.1/127.0.0.2:36412": {Kernel, "127.0.0.1/127.0.0.2", 36412},
		"127.0.0.1/[::1]:36412":     {Kernel, "127.0.0.1/[::1]", 36412},
		"[fe80::1%lo]:1":            {Kernel, "[fe80::1%lo]", 1},
		"udp://:9899":               {UDP, "", 9899},
		"udp://[::1]:65535":         {UDP, "[::1]", 65535},
		"mem://s1:a/b":              {Memory, "s1:a/b", 0},
	} {
		var got Address
		check(t, got.UnmarshalText([]byte(text)))
		if back := must(got.MarshalText())(t); got != want || string(back) != text {
			t.Errorf("%s: got %#v, written %s", text, got, back)
		}
	}
}

func TestBadAddressesNameTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                    "no port",
		"127.0.0.1":           "no port",
		"[::1]":               "no port",
		"host:":               "0 to 65535",
		"host:65536":          "0 to 65535",
		"host:-1":             "0 to 65535",
		"tcp://host:1":        "unknown scheme",
		"udp://a/b:1":         "no multihoming",
		"::1:36412":           "brackets",
		"a/:1":                "wildcard",
		"0.0.0.0/127.0.0.1:1": "wildcard",
		"127.0.0.0/8:1":       `"8" is neither`,
		"127.0.0.256:1":       "neither",
		"[127.0.0.1]:1":       "neither",
		"a b:1":               "neither",
		"mem://":              "mem://name",
	} {
		if _, err := ParseAddress(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want an error with %q", text, err, want)
		}
	}
}

func TestZeroAddress(t *testing.T) {
	_, err := Listen(Address{}, Options{})
	wantError(t, err, errNoAddress)
	_, err = Dial(t.Context(), Address{}, Options{})
	wantError(t, err, errNoAddress)
}

func TestNoKernelSCTPNamesBothRemedies(t *testing.T) {
	if KernelAvailable() {
		t.Skip("this kernel has SCTP")
	}
	_, listenErr := Listen(anyAddress(Kernel), Options{})
	_, dialErr := Dial(t.Context(), anyAddress(Kernel), Options{})
	for _, err := range []error{listenErr, dialErr} {
		wantError(t, err, ErrNoKernelSCTP)
		if text := err.Error(); !strings.Contains(text, "modprobe sctp") || !strings.Contains(text, "udp://") {
			t.Errorf("got %q", text)
		}
	}
}
