package config

import (
	"fmt"
	"net/netip"
	"os"
	"strings"
	"testing"
)

func TestWhatAReloadChanges(t *testing.T) {
	const running = identity + "cbc-allow: west=192.0.2.8\nenb-allow: 198.51.100.0/24\nhttp-token: old\n" +
		"nats-url: nats://u:old@a,nats://u:old@b\ndatabase-url: postgres://u:old@a/cbgw\n"
	for _, test := range []struct{ from, to, changed, needRestart string }{
		{"", "", "", ""},
		{"west=", "east=", "cbc-allow", ""},
		{"100.0/24", "100.0/25\nlog-level: debug\nmax-cbcs: 2\nstanding-cbc: no", "enb-allow standing-cbc log-level", "max-cbcs"},
		{"old", "new", "http-token nats-url database-url", ""},
		{"u:old@a/cbgw", "a/cbgw?user=v&password=new", "database-url", ""},
		{"http-token: old\n", "", "", "http-token"},
		{"old@a", "new@c", "", "nats-url database-url"},
		{"old@b", "new@b", "", "nats-url"},
	} {
		t.Run(test.to, func(t *testing.T) {
			loader := input{yaml: running}.loader(t)
			c, err := loader.Load()
			if err != nil {
				t.Fatal(err)
			}
			write(t, "cbgw.yaml", strings.ReplaceAll(running, test.from, test.to))
			next, changed, needRestart, err := loader.Reload(c)
			if err != nil {
				t.Fatal(err)
			}
			same(t, "changed", strings.Join(changed, " "), test.changed)
			same(t, "needs a restart", strings.Join(needRestart, " "), test.needRestart)
			same(t, "there is a token, and the limit stands", next.HTTPToken != "" && next.MaxCBCs == 64, true)
		})
	}
}

func TestAFileThatCannotBeReadAgainChangesNothing(t *testing.T) {
	loader := input{flags: []string{"--plmn=001-01", "--mme-group=2", "--mme-code=1", "--config=" + os.DevNull}}.loader(t)
	c, err := loader.Load()
	if err != nil {
		t.Fatal(err)
	}
	if _, _, _, err := loader.Reload(c); err == nil || !strings.Contains(err.Error(), "not a regular file") {
		t.Errorf("got %v", err)
	}
}

func TestURLsComeFromFiles(t *testing.T) {
	loader := input{yaml: identity + "nats-url-file: nats\ndatabase-url-file: postgres\nnats-replicas: 3"}.loader(t)
	write(t, "nats", "\ufeffnats://t%2Fken@a:4222,\r\nnats://t%2Fken@b:4222\r\n")
	write(t, "postgres", "postgres://u:p@a/cbgw\n")
	c, err := loader.Load()
	if err != nil {
		t.Fatal(err)
	}
	servers, login := c.NATSLogin()
	same(t, "NATS", servers.Reveal()+" "+login.Username(), "nats://a:4222,nats://b:4222 t/ken")
	same(t, "Postgres", c.DatabaseURL.Reveal(), "postgres://u:p@a/cbgw")
	same(t, "files", c.Files(), []string{"cbgw.yaml", "nats", "postgres"})
}

func TestACBCHasTheNameOfItsSmallestNetwork(t *testing.T) {
	c := input{yaml: identity + "cbc-allow: [lab=192.0.2.0/24, west = 192.0.2.8, 'west=2001:db8::8', 203.0.113.1]"}.load(t)
	same(t, "networks", fmt.Sprint(c.CBCAllow), "[192.0.2.0/24 192.0.2.8/32 2001:db8::8/128 203.0.113.1/32]")
	same(t, "names", c.CBCNames.All(), []string{"lab", "west"})
	for address, want := range map[string]string{"192.0.2.8": "west", "192.0.2.9": "lab", "2001:db8::8%eth0": "west", "203.0.113.1": ""} {
		same(t, address, c.CBCNames.Of(netip.MustParseAddr(address)), want)
	}
}
