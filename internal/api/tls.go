package api

import (
	"bytes"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

// renewalCheck is the least time between two readings of the certificate's files.
const renewalCheck = time.Second

// TLS names a PEM certificate chain and its key. The zero value means plain
// HTTP. Files that are replaced are used from then on, without a restart.
type TLS struct {
	CertFile, KeyFile string
}

func (files TLS) config(logger *slog.Logger) (*tls.Config, error) {
	if files.CertFile == "" || files.KeyFile == "" {
		return nil, errors.New("HTTPS needs both a certificate and its key")
	}
	cert := &certificate{files: files, logger: sparse(logger), check: rate.Sometimes{Interval: renewalCheck}}
	if _, err := cert.reload(); err != nil {
		return nil, err
	}
	handshakes := newBudget(handshakeRate)
	return &tls.Config{
		MinVersion:     tls.VersionTLS12,
		NextProtos:     []string{"http/1.1"},
		GetCertificate: cert.get,
		// This runs before any costly arithmetic, which an evicted connection is spared.
		GetConfigForClient: func(hello *tls.ClientHelloInfo) (*tls.Config, error) {
			handshakes.admit(hello.Context(), 1)
			return nil, hello.Context().Err()
		},
	}, nil
}

// certificate is the last good pair that the files have held.
type certificate struct {
	files  TLS
	logger *slog.Logger
	check  rate.Sometimes

	mu      sync.Mutex
	chain   []byte
	current *tls.Certificate
}

func (c *certificate) get(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.check.Do(func() {
		// A renewal writes two files, and may be caught between them.
		if renewed, err := c.reload(); err != nil {
			c.logger.Warn("keeping the HTTPS certificate in use", "error", err)
		} else if renewed {
			c.logger.Info("HTTPS certificate renewed", "file", c.files.CertFile)
		}
	})
	return c.current, nil
}

// reload goes by content: modification times do not survive every way of mounting a secret.
func (c *certificate) reload() (renewed bool, err error) {
	chain, err := os.ReadFile(c.files.CertFile)
	if err != nil {
		return false, fmt.Errorf("reading the HTTPS certificate: %w", err)
	}
	if c.current != nil && bytes.Equal(chain, c.chain) {
		return false, nil
	}
	key, err := os.ReadFile(c.files.KeyFile)
	if err != nil {
		return false, fmt.Errorf("reading the HTTPS key: %w", err)
	}
	pair, err := tls.X509KeyPair(chain, key)
	if err != nil {
		return false, fmt.Errorf("HTTPS certificate %s with key %s: %w", c.files.CertFile, c.files.KeyFile, err)
	}
	c.chain, c.current = chain, &pair
	return true, nil
}
