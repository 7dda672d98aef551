package apiclient

import (
	"encoding/pem"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
)

func dial(t *testing.T, opts Options) *Client {
	t.Helper()
	c, err := New(opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	return c
}

func TestBadOptionsAreNamedAndNoSecretIs(t *testing.T) {
	junk := filepath.Join(t.TempDir(), "junk")
	if err := os.WriteFile(junk, []byte("junk"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		opts Options
		want string
	}{
		{Options{URL: "ftp://127.0.0.1"}, "must be like"},
		{Options{URL: "http://me:hunter2@127.0.0.1:port"}, "must be like"},
		{Options{URL: "http://me:hunter2@127.0.0.1"}, "no user"},
		{Options{URL: "127.0.0.1/?token=hunter2"}, "no user"},
		{Options{URL: "127.0.0.1", CAFile: junk}, "is not https"},
		{Options{URL: "https://127.0.0.1", CAFile: junk}, "no PEM certificate"},
	} {
		_, err := New(c.opts)
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%+v: %v, want %q", c.opts, err, c.want)
		}
	}
}

func TestTheCADecidesWhomToTrust(t *testing.T) {
	server := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintf(w, `{"node": %q}`, r.URL.Path+" "+r.Header.Get("Authorization"))
	}))
	defer server.Close()
	if _, err := dial(t, Options{URL: server.URL}).Status(t.Context()); err == nil || !strings.Contains(err.Error(), "certificate") {
		t.Errorf("without the CA: %v", err)
	}

	ca := filepath.Join(t.TempDir(), "ca.pem")
	if err := os.WriteFile(ca, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}), 0o600); err != nil {
		t.Fatal(err)
	}
	status, err := dial(t, Options{URL: server.URL + "/cbgw/#/warnings", Token: "t", CAFile: ca}).Status(t.Context())
	if err != nil || status.Node != "/cbgw/api/v1/status Bearer t" {
		t.Errorf("with the CA: %q, %v", status.Node, err)
	}
}

func TestAServerThatMisbehaves(t *testing.T) {
	for _, c := range []struct {
		name       string
		code       int
		body, want string
	}{
		{"controls in an error", 503, `{"error": "down\u001b[2J"}`, `down\x1b[2J`},
		{"a proxy's page", 502, "Bad\x1b Gateway\nmore", `answered HTTP 502: Bad\x1b Gateway`},
		{"another service", 200, "<html>", "is not cbgw's"},
		{"a redirect", 302, "", "answered HTTP 302"},
		{"pages without end", 200, `{"warnings": [], "next": "a"}`, "same page twice"},
	} {
		t.Run(c.name, func(t *testing.T) {
			server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
				w.Header().Set("Location", "/elsewhere")
				w.WriteHeader(c.code)
				fmt.Fprint(w, c.body)
			}))
			defer server.Close()
			_, err := dial(t, Options{URL: server.URL}).Warnings(t.Context(), Selection{})
			if err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v, want %q", err, c.want)
			}
		})
	}
}

func TestAGatewayThatIsNotThereIsNamedPlainly(t *testing.T) {
	server := httptest.NewServer(nil)
	server.Close()
	if _, err := dial(t, Options{URL: server.URL}).Status(t.Context()); err == nil || !strings.Contains(err.Error(), "nothing listens there") {
		t.Errorf("got %v", err)
	}
}

func TestABusyGatewayIsAskedAgain(t *testing.T) {
	var calls atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		if calls.Add(1) == 1 {
			w.WriteHeader(http.StatusTooManyRequests)
		}
		fmt.Fprint(w, `{"ready": true}`)
	}))
	defer server.Close()
	if status, err := dial(t, Options{URL: server.URL}).Status(t.Context()); err != nil || !status.Ready {
		t.Errorf("got %+v, %v", status, err)
	}
}
