//go:build unix

package e2e

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nkeys"

	"cbgw/internal/testenv/natstest"
)

// natsPublishes is all that a gateway publishes to. It subscribes to _INBOX.> and cbgw.peers.
var natsPublishes = []string{
	"cbgw.jobs", "cbgw.events", "cbgw.peers",
	"$JS.API.STREAM.INFO.*", "$JS.API.STREAM.CREATE.*", "$JS.API.STREAM.UPDATE.*", "$JS.API.STREAM.MSG.GET.*",
	"$JS.API.CONSUMER.CREATE.*.*", "$JS.API.CONSUMER.MSG.NEXT.*.*", "$JS.API.CONSUMER.DELETE.*.*",
}

// wantRelay runs a gateway twice on a server, and the server twice under the
// second, so that streams are made, enlarged, read back and reconnected to.
// It returns all that was logged.
func wantRelay(t *testing.T, server *natstest.Server, env ...string) string {
	t.Helper()
	p := &pool{t: t}
	r := &replica{name: "the gateway", gateway: launchGateway(t, gatewayOptions{env: append(env, "CBGW_LOG_LEVEL=debug")})}
	p.connect(r)
	p.broadcast(r)
	r.interrupt()
	log := r.log()

	r.options.flags = []string{"--nats-events-max-bytes", "2GiB"}
	r.restart()
	server.Kill()
	server.Start()
	p.addSites(r.gateway)
	p.auditAir(r)
	r.interrupt()
	if strings.Contains(server.Log(), "Violation") {
		t.Error("the gateway used a subject that it has no permission for")
	}
	return log + r.log()
}

func wantNoSecret(t *testing.T, log string, secrets ...string) {
	t.Helper()
	for _, secret := range secrets {
		if strings.Contains(log, secret) {
			t.Errorf("the log shows the secret %q", secret)
		}
	}
}

func writeTemp(t *testing.T, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestNATSPassword(t *testing.T) {
	t.Parallel()
	const word = "marzipan"
	const password = word + "@/#"
	user := func(name string, publishes []string) string {
		return fmt.Sprintf(`{user: %s, password: %q, permissions {publish: ["%s"], subscribe: ["_INBOX.>", cbgw.peers]}}`, name, password, strings.Join(publishes, `", "`))
	}
	server := natstest.Start(t, fmt.Sprintf("authorization {timeout: 30, users: [%s, %s, %s]}",
		user("gateway", natsPublishes), user("reader", natsPublishes[2:]), user("writer", natsPublishes[:3])))
	as := func(credentials string) string { return "CBGW_NATS_URL=nats://" + credentials + server.Address }
	escaped := url.QueryEscape(password)

	wantNoSecret(t, wantRelay(t, server, as("gateway:"+escaped+"@")), word)
	wantNoSecret(t, wantFailure(t, []string{as("gateway:" + password + "@")}, "percent-encode"), word)
	for name, wrong := range map[string]struct{ credentials, reason string }{
		"none":                   {"", "Authorization Violation"},
		"wrong":                  {"gateway:" + word + "@", "Authorization Violation"},
		"may not publish":        {"reader:" + escaped + "@", `Permissions Violation for Publish to "cbgw.jobs"`},
		"may not ask of streams": {"writer:" + escaped + "@", `Permissions Violation for Publish to "$JS.API.STREAM.INFO.CBGW_JOBS"`},
	} {
		t.Run(name, func(t *testing.T) {
			wantNoSecret(t, wantUnready(t, []string{as(wrong.credentials)}, wrong.reason), word)
		})
	}
}

func TestNATSCredentialsFile(t *testing.T) {
	t.Parallel()
	operator, account, system := must(nkeys.CreateOperator()), must(nkeys.CreateAccount()), must(nkeys.CreateAccount())
	id := func(key nkeys.KeyPair) string { return must(key.PublicKey()) }
	claims := jwt.NewAccountClaims(id(account))
	claims.Limits.JetStreamLimits = jwt.JetStreamLimits{DiskStorage: jwt.NoLimit, MemoryStorage: jwt.NoLimit, Streams: jwt.NoLimit, Consumer: jwt.NoLimit}
	server := natstest.Start(t, fmt.Sprintf("operator: %q\nsystem_account: %s\nresolver: MEMORY\nresolver_preload {%s: %q, %s: %q}",
		must(jwt.NewOperatorClaims(id(operator)).Encode(operator)), id(system),
		id(system), must(jwt.NewAccountClaims(id(system)).Encode(operator)), id(account), must(claims.Encode(operator))))

	user := must(nkeys.CreateUser())
	seed := must(user.Seed())
	issue := func(by nkeys.KeyPair) []byte {
		return must(jwt.FormatUserConfig(must(jwt.NewUserClaims(id(user)).Encode(by)), seed))
	}
	with := func(path string) []string {
		return []string{"CBGW_NATS_URL=" + server.URL(), "CBGW_NATS_CREDS=" + path}
	}
	good := issue(account)
	secret := string(seed[:len(seed)/2])

	wantNoSecret(t, wantRelay(t, server, with(writeTemp(t, good))...), secret)
	wantFailure(t, with(filepath.Join(t.TempDir(), "absent")), "CBGW_NATS_CREDS: cannot open")
	for name, wrong := range map[string]struct{ path, reason string }{
		"unknown account":   {writeTemp(t, issue(must(nkeys.CreateAccount()))), "Authorization Violation"},
		"without JetStream": {writeTemp(t, issue(system)), "JetStream not enabled"},
		"seed cut short":    {writeTemp(t, []byte(strings.Replace(string(good), string(seed), secret, 1))), "unable to extract key pair"},
	} {
		t.Run(name, func(t *testing.T) { wantNoSecret(t, wantUnready(t, with(wrong.path), wrong.reason), secret) })
	}
}

// An identity is a certificate for 127.0.0.1 with its key, also as files.
type identity struct {
	certificate       *x509.Certificate
	key               *ecdsa.PrivateKey
	certFile, keyFile string
}

// newIdentity returns an authority if there is no issuer.
func newIdentity(t *testing.T, name string, issuer *identity) *identity {
	t.Helper()
	id := &identity{key: must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader)), certificate: &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
		BasicConstraintsValid: true, IsCA: issuer == nil,
	}}
	if issuer == nil {
		issuer = id
	}
	der := must(x509.CreateCertificate(rand.Reader, id.certificate, issuer.certificate, id.key.Public(), issuer.key))
	id.certFile = writeTemp(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}))
	id.keyFile = writeTemp(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(id.key))}))
	return id
}

func TestNATSTLS(t *testing.T) {
	t.Parallel()
	authority, stranger := newIdentity(t, "authority", nil), newIdentity(t, "stranger", nil)
	serving, client := newIdentity(t, "server", authority), newIdentity(t, "gateway", authority)
	secret := strings.Split(string(must(os.ReadFile(client.keyFile))), "\n")[2]
	startServer := func(mutual bool) *natstest.Server {
		return natstest.Start(t, fmt.Sprintf("tls {cert_file: %q, key_file: %q, ca_file: %q, verify: %v, timeout: 30}",
			serving.certFile, serving.keyFile, authority.certFile, mutual))
	}
	oneWay, mutual, plain := startServer(false), startServer(true), natstest.Start(t, "")
	trusting := func(server *natstest.Server, caFile string) []string {
		return []string{"CBGW_NATS_URL=tls://" + server.Address, "CBGW_NATS_TLS_CA=" + caFile}
	}
	showing := func(certFile, keyFile string) []string {
		return slices.Concat(trusting(mutual, authority.certFile), []string{"CBGW_NATS_TLS_CERT=" + certFile, "CBGW_NATS_TLS_KEY=" + keyFile})
	}

	wantRelay(t, oneWay, trusting(oneWay, authority.certFile)...)
	wantNoSecret(t, wantRelay(t, mutual, showing(client.certFile, client.keyFile)...), secret)
	for name, wrong := range map[string]struct {
		env    []string
		reason string
	}{
		"unknown authority":     {trusting(oneWay, stranger.certFile), "unknown authority"},
		"a key as authority":    {trusting(oneWay, client.keyFile), "root certificate"},
		"server without TLS":    {trusting(plain, authority.certFile), "secure connection not available"},
		"no client certificate": {trusting(mutual, authority.certFile), "tls"},
		"unknown client":        {showing(stranger.certFile, stranger.keyFile), "tls"},
		"another's key":         {showing(stranger.certFile, client.keyFile), "does not match"},
	} {
		t.Run(name, func(t *testing.T) { wantNoSecret(t, wantUnready(t, wrong.env, wrong.reason), secret) })
	}
}
