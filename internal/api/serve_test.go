package api

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"io"
	"log/slog"
	"math/big"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"cbgw/internal/testenv"
)

func listen(t *testing.T) net.Listener {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	return listener
}

// serve runs Serve until the test ends, and returns its address.
func serve(t *testing.T, h http.Handler, files TLS, log io.Writer) string {
	t.Helper()
	listener, done := listen(t), make(chan error)
	go func() { done <- Serve(t.Context(), listener, h, files, slog.New(slog.NewTextHandler(log, nil))) }()
	t.Cleanup(func() {
		if err := <-done; err != nil {
			t.Errorf("Serve: %v", err)
		}
	})
	return listener.Addr().String()
}

// fetch reads url to its end, and fails unless the status is 200.
func fetch(client *http.Client, url string) (*tls.ConnectionState, error) {
	response, err := client.Get(url)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, errors.New(response.Status)
	}
	_, err = io.Copy(io.Discard, response.Body)
	return response.TLS, err
}

func TestIdleConnectionsCannotLockTheProbesOut(t *testing.T) {
	address := serve(t, New(withoutHistory("")), TLS{}, io.Discard)
	const extra = 50
	var closed atomic.Int32
	for range maxConnections + extra {
		conn, err := net.Dial("tcp", address)
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		go func() {
			_, _ = io.Copy(io.Discard, conn)
			closed.Add(1)
		}()
	}
	client := &http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	if _, err := fetch(client, "http://"+address+"/healthz"); err != nil {
		t.Fatalf("the probe: %v", err)
	}
	testenv.Eventually(t, "the connections over the cap to close", func() bool { return closed.Load() > extra })
}

type hostConn struct {
	net.Conn
	host   byte
	closed bool
}

func (c *hostConn) RemoteAddr() net.Addr { return &net.TCPAddr{IP: net.IPv4(127, 0, 0, c.host)} }

func (c *hostConn) Close() error {
	c.closed = true
	return nil
}

func TestTheBusiestHostLosesItsStalestConnection(t *testing.T) {
	cs := &connections{perHost: map[string]int{}}
	var conns []*hostConn
	var contexts []context.Context
	open := func(host byte) {
		conn := &hostConn{host: host}
		conns, contexts = append(conns, conn), append(contexts, cs.admit(t.Context(), conn))
	}
	open(1)
	for len(conns) < maxConnections {
		open(2)
	}
	cs.track(conns[1], http.StateActive)
	open(3)
	for i, conn := range conns {
		if evicted := i == 2; conn.closed != evicted || (contexts[i].Err() != nil) != evicted {
			t.Errorf("connection %d: closed %v, context %v", i, conn.closed, contexts[i].Err())
		}
		cs.track(conn, http.StateClosed)
	}
	if len(cs.open)+len(cs.perHost) > 0 {
		t.Errorf("left after all closed: %d connections, hosts %v", len(cs.open), cs.perHost)
	}
}

func TestARequestUnderWayFinishesAtShutdown(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	listener, done := &watchedListener{Listener: listen(t), closed: make(chan struct{})}, make(chan error)
	h := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		cancel()
		<-listener.closed
		writeText(w, http.StatusOK, "done")
	})
	go func() { done <- Serve(ctx, listener, h, TLS{}, slog.New(slog.DiscardHandler)) }()
	_, err := fetch(http.DefaultClient, "http://"+listener.Addr().String())
	if err := errors.Join(err, <-done); err != nil {
		t.Fatal(err)
	}
}

type watchedListener struct {
	net.Listener
	closed chan struct{}
}

func (l *watchedListener) Close() error {
	close(l.closed)
	return l.Listener.Close()
}

// issue makes a certificate for loopback, and adds it to roots.
func issue(t *testing.T, serial int64, roots *x509.CertPool) (cert, key []byte) {
	t.Helper()
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		t.Fatal(err)
	}
	template := &x509.Certificate{SerialNumber: big.NewInt(serial), NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	cert, certErr := x509.CreateCertificate(rand.Reader, template, template, private.Public(), private)
	key, keyErr := x509.MarshalPKCS8PrivateKey(private)
	if err := errors.Join(certErr, keyErr); err != nil {
		t.Fatal(err)
	}
	cert = pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert})
	roots.AppendCertsFromPEM(cert)
	return cert, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})
}

func write(t *testing.T, path string, content []byte) {
	t.Helper()
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestARenewedCertificateIsPickedUp(t *testing.T) {
	dir, roots := t.TempDir(), x509.NewCertPool()
	files := TLS{CertFile: filepath.Join(dir, "tls.crt"), KeyFile: filepath.Join(dir, "tls.key")}
	oldCert, oldKey := issue(t, 1, roots)
	newCert, newKey := issue(t, 2, roots)
	write(t, files.CertFile, oldCert)
	write(t, files.KeyFile, oldKey)
	log, err := os.Create(filepath.Join(dir, "log"))
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()

	address := serve(t, New(withoutHistory("")), files, log)
	client := &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}, DisableKeepAlives: true}}
	serial := func() int64 {
		state, err := fetch(client, "https://"+address+"/healthz")
		if err != nil {
			t.Fatal(err)
		}
		return state.PeerCertificates[0].SerialNumber.Int64()
	}
	if got := serial(); got != 1 {
		t.Fatalf("serial %d at first", got)
	}

	write(t, files.CertFile, newCert)
	testenv.Eventually(t, "the half-made renewal to be noticed", func() bool {
		if got := serial(); got != 1 {
			t.Fatalf("serial %d while the key is the old one", got)
		}
		logged, _ := os.ReadFile(log.Name())
		return strings.Contains(string(logged), "keeping the HTTPS certificate")
	})
	write(t, files.KeyFile, newKey)
	testenv.Eventually(t, "the new certificate", func() bool { return serial() == 2 })
}

func TestBadTLSFilesStopTheStart(t *testing.T) {
	junk := filepath.Join(t.TempDir(), "junk.pem")
	write(t, junk, []byte("not PEM"))
	for want, files := range map[string]TLS{
		"both a certificate and its key": {CertFile: junk},
		"junk.pem.absent":                {CertFile: junk + ".absent", KeyFile: junk},
		"junk.pem with key":              {CertFile: junk, KeyFile: junk},
	} {
		err := Serve(t.Context(), listen(t), http.NotFoundHandler(), files, slog.New(slog.DiscardHandler))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: %v, want %q", files, err, want)
		}
	}
}
