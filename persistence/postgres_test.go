package persistence_test

import (
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/pgtest"
	"cbgw/persistence"
	"cbgw/persistence/project"
)

// The connections that are open turn read-only, as those to a demoted server do. Only new ones can write.
func TestSwitchover(t *testing.T) {
	t.Parallel()
	a := newStreams(t).replica("a")
	h := openHistory(t, pgtest.Start(t).URL(), project.Options{}).follow(a.streams)
	a.accept(alert(1, "Before"))
	h.level().exec(`ALTER SYSTEM SET default_transaction_read_only = on`)
	h.exec(`ALTER DATABASE postgres SET default_transaction_read_only = off`)
	h.exec(`SELECT pg_reload_conf()`)
	testenv.Eventually(t, "the demotion", func() bool { return strings.Contains(h.Status().Problem, "read-only") })
	h.expect(a.accept(alert(2, "After")), persistence.StateAccepted, persistence.RoleStart)
}

// pgBouncer returns the URL of a pooler in transaction mode, whose clients share two connections.
func pgBouncer(t *testing.T, database string) string {
	program := testenv.Tool(t, "pgbouncer")
	server := must(url.Parse(new(freezer).relay(t, database)))(t) // it may not be allowed to reach the server's socket
	password, _ := server.User.Password()
	free := must(net.Listen("tcp", "127.0.0.1:0"))(t)
	port := free.Addr().(*net.TCPAddr).Port
	config := filepath.Join(t.TempDir(), "pgbouncer.ini")
	if err := errors.Join(free.Close(), os.WriteFile(config, fmt.Appendf(nil, `[databases]
pooled = host=127.0.0.1 port=%s dbname=%s user=%s password=%s
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %d
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 2
server_round_robin = 1
`, server.Port(), server.Path[1:], server.User.Username(), password, port), 0o600)); err != nil {
		t.Fatal(err)
	}
	command := exec.CommandContext(t.Context(), program, config)
	if os.Geteuid() == 0 {
		command.Args = append(command.Args, "--user=nobody")
	}
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = command.Wait() }) // killed as the test ends
	return fmt.Sprintf("postgres://cbgw@127.0.0.1:%d/pooled?sslmode=disable", port)
}

func TestBehindPgBouncer(t *testing.T) {
	t.Parallel()
	pooled, a := pgBouncer(t, pgtest.URL(t)), newStreams(t).replica("a")
	replicas := []*history{openHistory(t, pooled, project.Options{}).follow(a.streams), openHistory(t, pooled, project.Options{}).follow(a.streams)}
	a.report(joined(1, 1))
	for serial := range cbs.SerialNumber(4) {
		write := a.accept(alert(serial, "津波"))
		a.report(write.confirmed(1))
		h := replicas[serial%2]
		h.expect(write, persistence.StateBroadcasting, persistence.RoleStart)
		equal(t, "warnings", len(readAll(t, h.Store).Warnings), int(serial)+1)
	}
}

func TestDatabaseMustHoldAnyText(t *testing.T) {
	t.Parallel()
	a, server := newStreams(t).replica("a"), pgtest.URL(t)
	write, admin := a.accept(alert(1, "津波")), openHistory(t, server, project.Options{})
	encoded := func(encoding string) *history {
		database := must(url.Parse(server))(t)
		database.Path += "_" + strings.ToLower(encoding)
		admin.exec(fmt.Sprintf(`CREATE DATABASE %s ENCODING %s LOCALE "C" TEMPLATE template0`, database.Path[1:], encoding))
		return openHistory(t, database.String(), project.Options{}).follow(a.streams)
	}
	equal(t, "text", encoded("SQL_ASCII").warning(write).Text, "津波")

	h := encoded("LATIN1")
	const want = "the database's encoding is LATIN1, which cannot hold every warning's text: create it with ENCODING 'UTF8'"
	testenv.Eventually(t, "the refusal", func() bool { return h.Status().Problem == want && !h.Status().Up })
	_, err := h.Overview(t.Context())
	equal(t, "error", fmt.Sprint(err), "history is unavailable: "+want)
}

func TestFaultsAreInPlainWords(t *testing.T) {
	t.Parallel()
	a := newStreams(t).replica("a")
	for want, change := range map[string]func(*url.URL){
		"Postgres cannot be reached":                func(u *url.URL) { u.Host, u.RawQuery = "", "host="+t.TempDir() },
		"the database does not exist":               func(u *url.URL) { u.Path = "/absent" },
		"Postgres refuses the user or the password": func(u *url.URL) { u.User = url.UserPassword("nobody", "wrong") },
	} {
		database := must(url.Parse(pgtest.URL(t)))(t)
		change(database)
		h := openHistory(t, database.String(), project.Options{}).follow(a.streams)
		_, err := h.Overview(t.Context())
		equal(t, "error", fmt.Sprint(err), "history is unavailable: "+want)
		testenv.Eventually(t, want, func() bool { return h.Status().Problem == want })
	}
}
