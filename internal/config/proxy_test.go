package config_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"cbgw/internal/config"
)

func loadProxy(t *testing.T, args string) (config.Proxy, error) {
	flags := pflag.NewFlagSet("proxy", pflag.ContinueOnError)
	loader := config.BindProxy(flags)
	if err := flags.Parse(strings.Fields(args)); err != nil {
		t.Fatal(err)
	}
	return loader.Load()
}

func TestProxyFlagsOverrideVariablesWhichOverrideTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "proxy.yaml")
	text := "listen: :1\ncore: a:1\ncore-source: 2001:db8::1\ngateway:\n  - g0:38412\n  - g1/g2:38412\n"
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("CBGW_CONFIG", path)
	t.Setenv("CBGW_LISTEN", ":2")
	t.Setenv("CBGW_CORE", "b:2")
	p, err := loadProxy(t, "--core c:3")
	got := fmt.Sprint(p.Listen, p.Core, p.CoreSource, p.Gateways, p.Allow, p.MaxWarningSize, err)
	if want := ":2 c:3 [2001:db8::1]:0 [g0:38412 g1/g2:38412] [127.0.0.0/8 ::1/128] 8192 <nil>"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestProxyRefusals(t *testing.T) {
	const sound = "--listen a:1 --core b:1 --gateway c:1 "
	for args, want := range map[string]string{
		"--listen a:1 --gateway c:1":  "core has no default: give --core, CBGW_CORE or the key core",
		sound + "--listen udp://a:1":  "kernel SCTP only",
		sound + "--gateway udp://d:1": "kernel SCTP only",
		sound + "--core b:0":          "port 0",
		sound + "--core a:1":          "the proxy's own address",
		sound + "--gateway a:1":       "the proxy's own address",
		sound + "--gateway b:1":       "the core's address",
		sound + "--gateway c:1":       "listed twice",
		sound + "--core-source a:5":   "with no port",
	} {
		if _, err := loadProxy(t, args); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", args, err, want)
		}
	}
}
