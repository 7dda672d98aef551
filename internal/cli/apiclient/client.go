// Package apiclient reads a gateway's HTTP API, and prints its answers so that
// no peer's text can control the terminal.
package apiclient

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/http"
	"net/url"
	"strings"
	"syscall"
	"time"

	"cbgw/internal/api"
	"cbgw/internal/api/local"
	"cbgw/internal/text/printable"
	"cbgw/internal/text/textfile"
)

const (
	requestTimeout = 30 * time.Second
	maxAnswer      = 64 << 20
	maxRefusal     = 64 << 10

	// A busy gateway is asked again, so that one refusal does not lose a long listing.
	attempts   = 4
	retryAfter = time.Second
)

// Options say where a gateway is, and how to trust and be trusted by it.
type Options struct {
	// URL is the console's. Without a scheme it is taken as http.
	URL   string
	Token string
	// CAFile holds the PEM certificates to trust in place of the system's.
	CAFile string
	// PinnedCertFile holds the gateway's own PEM certificate, which is then the only one trusted,
	// under any name. It is for reaching a replica by an address that the certificate does not name.
	PinnedCertFile string
}

// A Client reads one gateway.
type Client struct {
	base *url.URL
	// place names the gateway in errors.
	place string
	token string
	http  *http.Client
}

// New checks the options. It does not connect.
func New(opts Options) (*Client, error) {
	if !strings.Contains(opts.URL, "://") {
		opts.URL = "http://" + opts.URL
	}
	// These errors leave the URL out: it may hold a secret.
	base, err := url.Parse(opts.URL)
	if err != nil || base.Host == "" || base.Scheme != "http" && base.Scheme != "https" {
		return nil, errors.New("the URL must be like http://HOST:PORT or https://HOST:PORT")
	}
	if base.User != nil || base.RawQuery != "" {
		return nil, errors.New("the URL must hold no user, password or query; give the token by itself")
	}
	base.Fragment = "" // as copied from the console's address bar

	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, ResponseHeaderTimeout: requestTimeout}
	if opts.CAFile != "" {
		if base.Scheme != "https" {
			return nil, fmt.Errorf("a CA is given, but %s is not https", base)
		}
		roots, err := readRoots(opts.CAFile)
		if err != nil {
			return nil, err
		}
		transport.TLSClientConfig = &tls.Config{RootCAs: roots}
	}
	if opts.PinnedCertFile != "" {
		if transport.TLSClientConfig, err = pinned(opts.PinnedCertFile); err != nil {
			return nil, err
		}
	}
	return &Client{base: base, place: base.String(), token: opts.Token, http: &http.Client{
		Transport: transport,
		// The API never redirects, and the token is for this address alone.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}, nil
}

// Local returns a client of the gateway that runs on a data directory, through its socket.
func Local(ctx context.Context, dataDir string) (*Client, error) {
	conn, err := local.Dial(ctx, dataDir)
	switch {
	case errors.Is(err, fs.ErrPermission):
		return nil, fmt.Errorf("only the gateway's own user, or root, may open %s", local.Path(dataDir))
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ECONNREFUSED):
		return nil, fmt.Errorf("no gateway runs on %s: give the --data-dir that it was started with", dataDir)
	case err != nil:
		return nil, err
	}
	transport := &http.Transport{DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) { return local.Dial(ctx, dataDir) }}
	return &Client{base: &url.URL{Scheme: "http", Host: "localhost", Path: "/"}, place: local.Path(dataDir), http: &http.Client{Transport: transport}}, conn.Close()
}

func readRoots(path string) (*x509.CertPool, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, fmt.Errorf("reading the CA: %w", err)
	}
	roots := x509.NewCertPool()
	if !roots.AppendCertsFromPEM([]byte(text)) {
		return nil, fmt.Errorf("reading the CA: %s holds no PEM certificate", path)
	}
	return roots, nil
}

func pinned(path string) (*tls.Config, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, fmt.Errorf("reading the gateway's certificate: %w", err)
	}
	leaf, _ := pem.Decode([]byte(text))
	if leaf == nil {
		return nil, fmt.Errorf("%s holds no PEM certificate", path)
	}
	return &tls.Config{
		InsecureSkipVerify: true, //nolint:gosec // VerifyConnection makes the stricter check.
		VerifyConnection: func(state tls.ConnectionState) error {
			if !bytes.Equal(state.PeerCertificates[0].Raw, leaf.Bytes) {
				return fmt.Errorf("its certificate is not the one in %s", path)
			}
			return nil
		},
	}, nil
}

// HasToken reports whether the client presents one.
func (c *Client) HasToken() bool { return c.token != "" }

// Close ends the connections that the client keeps.
func (c *Client) Close() { c.http.CloseIdleConnections() }

// get reads the JSON of the route with the given path.
func get[T any](ctx context.Context, c *Client, query url.Values, path ...string) (answer T, _ error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	body, err := c.open(ctx, query, path...)
	if err != nil {
		return answer, err
	}
	defer body.Close()
	text, err := io.ReadAll(http.MaxBytesReader(nil, body, maxAnswer))
	if err != nil {
		return answer, fmt.Errorf("reading from %s: %s", c.place, plain(err))
	}
	if err := json.Unmarshal(text, &answer); err != nil {
		return answer, fmt.Errorf("the answer from %s is not cbgw's: %s", c.place, printable.Line(err.Error()))
	}
	return answer, nil
}

// open asks for the route with the given path, whose segments it escapes. An
// error that the gateway gives is an [*api.Error].
func (c *Client) open(ctx context.Context, query url.Values, path ...string) (io.ReadCloser, error) {
	location := c.base.JoinPath(api.Prefix)
	for _, segment := range path {
		location = location.JoinPath(url.PathEscape(segment))
	}
	location.RawQuery = query.Encode()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, location.String(), nil)
	if err != nil {
		return nil, err
	}
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	for try := 1; ; try++ {
		response, err := c.http.Do(request)
		if err != nil {
			return nil, fmt.Errorf("cannot reach the gateway at %s: %s", c.place, plain(errors.Unwrap(err)))
		}
		if response.StatusCode == http.StatusOK {
			return response.Body, nil
		}
		if problem := c.refusal(response); problem.Status != http.StatusTooManyRequests || try == attempts {
			return nil, problem
		}
		select {
		case <-time.After(retryAfter):
		case <-ctx.Done():
		}
	}
}

// refusal reads and closes an answer other than 200.
func (c *Client) refusal(response *http.Response) *api.Error {
	defer response.Body.Close()
	body, _ := io.ReadAll(io.LimitReader(response.Body, maxRefusal)) // What came is all there is to quote.
	problem := &api.Error{Status: response.StatusCode}
	if json.Unmarshal(body, problem) != nil || problem.Message == "" {
		firstLine, _, _ := strings.Cut(string(body), "\n")
		problem.Message = fmt.Sprintf("%s answered HTTP %d: %.120s", c.place, problem.Status, firstLine)
	}
	problem.Message = printable.Line(problem.Message)
	return problem
}

// plain says why an exchange failed, for the commonest causes in words of its own.
func plain(err error) string {
	network, isNetwork := errors.AsType[net.Error](err)
	name, isName := errors.AsType[*net.DNSError](err)
	switch {
	case errors.Is(err, syscall.ECONNREFUSED):
		return "nothing listens there; is it running, and is --url right?"
	case isName && name.IsNotFound:
		return "no host has that name"
	case isNetwork && network.Timeout():
		return "it did not answer in time"
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, syscall.ECONNRESET):
		return "it hung up"
	}
	return printable.Line(err.Error()) // A certificate's names, which it may quote, are the server's text too.
}
