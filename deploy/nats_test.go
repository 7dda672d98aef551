package deploy_test

import (
	"fmt"
	"net"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

func freeAddress(t *testing.T) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	check(t, listener.Close())
	return listener.Addr().String()
}

func TestTheNATSRecipeServesAGateway(t *testing.T) {
	routes := []string{freeAddress(t), freeAddress(t), freeAddress(t)}
	var urls []string
	for i, route := range routes {
		dir, address := t.TempDir(), freeAddress(t)
		edited := strings.NewReplacer(
			"nats-1", fmt.Sprint("nats-", i), "/var/lib/nats", dir, "192.0.2.31:4222", address, `listen: "192.0.2.31:6222`, `listen: "`+route,
			"192.0.2.31:6222", routes[0], "192.0.2.32:6222", routes[1], "192.0.2.33:6222", routes[2],
		).Replace(string(read(t, "nats/nats.conf")))
		options, err := server.ProcessConfigFile(write(t, filepath.Join(dir, "nats.conf"), []byte(edited)))
		check(t, err)
		if !options.SyncAlways {
			t.Fatal("the server would not sync each write")
		}
		options.NoSigs = true
		s, err := server.NewServer(options)
		check(t, err)
		s.Start()
		t.Cleanup(func() { s.Shutdown(); s.WaitForShutdown() })
		urls = append(urls, "nats://cbgw:CBGW_PASSWORD@"+address)
	}

	address := freeAddress(t)
	serve(t, []string{
		"serve", "--plmn=001-01", "--mme-group=2", "--mme-code=1", "--data-dir=" + t.TempDir(), "--database-url=none",
		"--sbcap-listen=udp://127.0.0.1:0", "--s1ap-listen=udp://127.0.0.1:0", "--http-listen=" + address, "--nats-url=" + strings.Join(urls, ","),
	}, nil)
	awaitOK(t, "http://"+address+"/readyz")
	if _, status := get(t, "http://"+address+"/api/v1/check", ""); !strings.Contains(status, `"code":"stream"`) {
		t.Errorf("the check says %s", status)
	}

	conn, err := nats.Connect(urls[0])
	check(t, err)
	defer conn.Close()
	js, err := jetstream.New(conn)
	check(t, err)
	jobs, err := js.Stream(t.Context(), "CBGW_JOBS")
	check(t, err)
	if copies := jobs.CachedInfo().Config.Replicas; copies != len(routes) {
		t.Errorf("the jobs have %d copies", copies)
	}
}
