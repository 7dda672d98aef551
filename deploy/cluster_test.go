package deploy_test

import (
	"bytes"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"io"
	"net"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"
	"go.yaml.in/yaml/v3"

	"cbgw/internal/testenv"
)

// object holds the parts of a StatefulSet or ConfigMap that decide how a pod starts.
type object struct {
	Kind     string
	Metadata struct{ Name string }
	Data     map[string]string
	Spec     struct {
		Replicas int
		Claims   []object `yaml:"volumeClaimTemplates"`
		Template struct {
			Spec struct {
				Containers []container
				Volumes    []volume
			}
		}
	}
}

type container struct {
	Args []string
	Env  []struct {
		Name, Value string
		From        struct {
			Field struct {
				Path string `yaml:"fieldPath"`
			} `yaml:"fieldRef"`
		} `yaml:"valueFrom"`
	}
	Ports []struct {
		Name string
		Port string `yaml:"containerPort"`
	}
	Mounts []struct {
		Name string
		Path string `yaml:"mountPath"`
	} `yaml:"volumeMounts"`
	Startup   probe `yaml:"startupProbe"`
	Liveness  probe `yaml:"livenessProbe"`
	Readiness probe `yaml:"readinessProbe"`
}

type probe struct {
	Get struct{ Scheme, Port, Path string } `yaml:"httpGet"`
}

type volume struct {
	Name      string
	ConfigMap struct{ Name string } `yaml:"configMap"`
	Projected struct {
		Sources []struct {
			Secret struct {
				Name  string
				Items []struct{ Key, Path string }
			}
		}
	}
}

const (
	httpToken   = "token-for-the-test"
	loopbackNet = "{127.0.0.0/8}"
)

// A cluster stands in for Kubernetes: a rendered release, the Secrets that the
// examples name, and the NATS server that those lead to.
type cluster struct {
	set        object
	nats       *server.Server
	configMaps map[string]map[string]string
	secrets    map[string][]byte // by name/key
}

func newCluster(t *testing.T, values string) *cluster {
	t.Helper()
	c := &cluster{configMaps: map[string]map[string]string{}}
	manifest := run(t, testenv.Tool(t, "helm"), "template", "west", chart, "--values="+values, "--set=allow.cbcs="+loopbackNet+",allow.enodebs="+loopbackNet)
	for decoder := yaml.NewDecoder(bytes.NewReader(manifest)); ; {
		var o object
		err := decoder.Decode(&o)
		if errors.Is(err, io.EOF) {
			break
		}
		check(t, err)
		switch o.Kind {
		case "StatefulSet":
			c.set = o
		case "ConfigMap":
			c.configMaps[o.Metadata.Name] = o.Data
		}
	}

	cert, key := selfSigned(t)
	options := &server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir(), NoSigs: true, JetStreamMaxStore: 1 << 40}
	if bytes.Contains(read(t, values), []byte("cbgw-nats-tls")) {
		pair, err := tls.X509KeyPair(cert, key)
		check(t, err)
		authorities := x509.NewCertPool()
		authorities.AddCert(pair.Leaf)
		options.TLSConfig = &tls.Config{Certificates: []tls.Certificate{pair}, ClientAuth: tls.RequireAndVerifyClientCert, ClientCAs: authorities}
		options.TLSTimeout = testenv.Patience.Seconds()
	}
	nats, err := server.NewServer(options)
	check(t, err)
	c.nats = nats
	nats.Start()
	t.Cleanup(func() { nats.Shutdown(); nats.WaitForShutdown() })
	if !nats.ReadyForConnections(testenv.Patience) {
		t.Fatal("NATS did not start")
	}

	c.secrets = map[string][]byte{
		"cbgw-nats/url":        []byte(nats.ClientURL()),
		"cbgw-nats/user.creds": credentials(t),
		// No server is there: a replica must become ready without one.
		"cbgw-postgres/url": []byte("postgres://cbgw@/cbgw?host=" + t.TempDir()),
		"cbgw-http/token":   []byte(httpToken + "\n"),
	}
	for _, name := range []string{"cbgw-nats-tls", "cbgw-http-tls"} {
		c.secrets[name+"/ca.crt"], c.secrets[name+"/tls.crt"], c.secrets[name+"/tls.key"] = cert, cert, key
	}
	return c
}

func (c *cluster) container() container { return c.set.Spec.Template.Spec.Containers[0] }

func (c *cluster) secret(t *testing.T, name, key string) []byte {
	t.Helper()
	content, ok := c.secrets[name+"/"+key]
	if !ok {
		t.Fatalf("there is no key %s in Secret %s", key, name)
	}
	return content
}

// mount fills a folder for each of the container's volumes, and returns what
// turns a path in the container into one here.
func (c *cluster) mount(t *testing.T) *strings.Replacer {
	t.Helper()
	volumes := slices.Clone(c.set.Spec.Template.Spec.Volumes)
	for _, claim := range c.set.Spec.Claims {
		volumes = append(volumes, volume{Name: claim.Metadata.Name})
	}
	var pairs []string
	folders := map[string]string{}
	for _, mount := range c.container().Mounts {
		if !slices.ContainsFunc(volumes, func(v volume) bool { return v.Name == mount.Name }) {
			t.Fatalf("no volume is named %s", mount.Name)
		}
		folders[mount.Name] = t.TempDir()
		pairs = append(pairs, mount.Path, folders[mount.Name])
	}
	paths := strings.NewReplacer(pairs...)

	for _, v := range volumes {
		for name, text := range c.configMaps[v.ConfigMap.Name] {
			write(t, filepath.Join(folders[v.Name], name), []byte(paths.Replace(text)))
		}
		for _, source := range v.Projected.Sources {
			for _, item := range source.Secret.Items {
				write(t, filepath.Join(folders[v.Name], item.Path), c.secret(t, source.Secret.Name, item.Key))
			}
		}
	}
	return paths
}

func selfSigned(t *testing.T) (certPEM, keyPEM []byte) {
	t.Helper()
	public, private, err := ed25519.GenerateKey(rand.Reader)
	check(t, err)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	cert, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	check(t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	check(t, err)
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})
}

// credentials returns a well-formed NATS credentials file.
func credentials(t *testing.T) []byte {
	t.Helper()
	account, err := nkeys.CreateAccount()
	check(t, err)
	user, err := nkeys.CreateUser()
	check(t, err)
	public, err := user.PublicKey()
	check(t, err)
	seed, err := user.Seed()
	check(t, err)
	claims, err := jwt.NewUserClaims(public).Encode(account)
	check(t, err)
	file, err := jwt.FormatUserConfig(claims, seed)
	check(t, err)
	return file
}
