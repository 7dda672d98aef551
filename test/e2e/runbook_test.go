//go:build unix

package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"cbgw/internal/api"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/natstest"
	"cbgw/internal/testenv/pgtest"
	"cbgw/persistence"
)

// An operator types the runbook's commands. Folders stand in for the machine's /etc/cbgw and /var/lib/cbgw.
type operator struct {
	t                  *testing.T
	home, etc, dataDir string
}

func newOperator(t *testing.T, home string) operator {
	t.Helper()
	// A test's own folders have names too long for the socket of Postgres.
	machine := must(os.MkdirTemp("", "box")) //nolint:usetesting // see above
	t.Cleanup(func() { _ = os.RemoveAll(machine) })
	return operator{t, home, filepath.Join(machine, "etc"), filepath.Join(machine, "lib")}
}

// follow runs the first commands under a heading. Starting the service is left to the test.
func (o operator) follow(heading string) {
	o.t.Helper()
	_, section, found := strings.Cut(string(must(os.ReadFile("../../docs/runbook.md"))), "### "+heading+"\n")
	if !found {
		o.t.Fatalf("the runbook has no %q", heading)
	}
	_, commands, _ := strings.Cut(section, "```sh\n")
	commands, _, _ = strings.Cut(commands, "```")
	commands = strings.NewReplacer("/etc/cbgw", o.etc, "/var/lib/cbgw", o.dataDir, "systemctl", ":").Replace(commands)
	shell := exec.CommandContext(patient(o.t), "sh", "-eu", "-c", commands)
	shell.Dir = o.home
	if output, err := shell.CombinedOutput(); err != nil {
		o.t.Fatalf("%s: %v\n%s", heading, err, output)
	}
}

func (o operator) write(name, content string) {
	o.t.Helper()
	rewrite(o.t, filepath.Join(o.home, name), content)
}

// serve starts a gateway on the operator's machine, with the settings in its cbgw.yaml.
func (o operator) serve() *gateway {
	o.t.Helper()
	g := startGateway(o.t, gatewayOptions{
		without: []string{"CBGW_DATABASE_URL"}, flags: []string{"--config", filepath.Join(o.etc, "cbgw.yaml"), "--data-dir", o.dataDir},
	})
	g.dataDir = o.dataDir
	return g
}

func (o operator) install(settings string) {
	o.t.Helper()
	for _, dir := range []string{o.etc, o.dataDir} {
		if err := os.Mkdir(dir, 0o700); err != nil {
			o.t.Fatal(err)
		}
	}
	rewrite(o.t, filepath.Join(o.etc, "cbgw.yaml"), strings.ReplaceAll(settings, "/var/lib/cbgw", o.dataDir))
}

// record sends a warning to a new site, and waits until the history has it.
func (g *gateway) record(site uint32, text string) {
	g.t.Helper()
	startENodeB(g.t, site, "001-01:1", g)
	start(g.t, command(g.t, "send", "--gateway", g.sbcap.String(), "--serial", fmt.Sprint(site<<4), "--text", text)).succeeds()
	g.awaitRecorded(text)
}

func (g *gateway) awaitRecorded(text string) {
	g.t.Helper()
	g.await("the history to have "+text, func() bool {
		output, _ := g.locally("warnings")
		return strings.Contains(output, text)
	})
}

// awaitGap waits until the history says that it may lack records.
func (g *gateway) awaitGap() {
	g.t.Helper()
	g.await("the history to mark the break", func() bool {
		overview, _ := getJSON[persistence.Overview](g.url + api.Prefix + "/overview")
		return len(overview.Gaps) > 0
	})
}

func TestOneBoxIsBackedUpWhileItRunsAndRestoredOnAnother(t *testing.T) {
	t.Parallel()
	testenv.Tool(t, "pg_basebackup")
	home := t.TempDir()
	first, second := newOperator(t, home), newOperator(t, home)
	first.install("cbc-allow: west=127.0.0.1\n")
	g := first.serve()
	g.record(1, "Before")
	first.follow("Back up one box")
	g.interrupt()

	second.follow("Restore one box")
	g = second.serve()
	g.awaitRecorded("Before")
	g.awaitGap()
	g.record(2, "After")
	g.interrupt()
}

func TestAPoolsHistoryIsRestoredBesideANewNATS(t *testing.T) {
	t.Parallel()
	testenv.Tool(t, "pg_restore")
	o, lost, fresh := newOperator(t, t.TempDir()), pgtest.URL(t), pgtest.URL(t)
	replica := func(database string) *gateway {
		return startGateway(t, gatewayOptions{env: []string{"CBGW_NATS_URL=" + natstest.Start(t, "").URL(), "CBGW_DATABASE_URL=" + database}})
	}
	replica(lost).record(1, "Before")
	o.write("postgres-url.txt", lost)
	o.follow("Back up a pool")

	o.write("postgres-url.txt", fresh)
	o.follow("Restore a pool")
	g := replica(fresh)
	g.awaitRecorded("Before")
	g.awaitGap()
	g.record(2, "After")
}

func TestEachSecretIsRotatedWithoutARestart(t *testing.T) {
	t.Parallel()
	testenv.Tool(t, "psql")
	testenv.Tool(t, "openssl")
	const oldUser, newUser = "{user: old, password: marzipan}", "{user: new, password: nougat}"
	o, postgres := newOperator(t, t.TempDir()), pgtest.Start(t)
	server := natstest.Start(t, "authorization {timeout: 30, users: ["+oldUser+"]}")
	o.install("http-token-file: /var/lib/cbgw/token\nnats-url-file: /var/lib/cbgw/nats-url\ndatabase-url-file: /var/lib/cbgw/postgres-url\n")
	rewrite(t, filepath.Join(o.dataDir, "token"), "fudge")
	rewrite(t, filepath.Join(o.dataDir, "nats-url"), "nats://old:marzipan@"+server.Address)
	rewrite(t, filepath.Join(o.dataDir, "postgres-url"), postgres.URL())
	g := o.serve()
	g.record(1, "Before")

	o.follow("The HTTP token")
	g.awaitLog("changed=http-token")
	for token, works := range map[string]bool{"fudge": false, strings.TrimSpace(string(must(os.ReadFile(filepath.Join(o.home, "token.txt"))))): true} {
		if _, err := get(strings.Replace(g.url, "//", "//any:"+token+"@", 1) + "/metrics"); (err == nil) != works {
			t.Errorf("the token %s gives %v", token, err)
		}
	}

	admin := must(pgx.Connect(patient(t), postgres.URL()))
	defer admin.Close(t.Context())
	o.write("postgres-url.txt", postgres.URL())
	o.follow("The password of Postgres")
	g.awaitLog("changed=database-url")
	must(admin.Exec(patient(t), "SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE application_name = 'cbgw'"))

	server.Reconfigure(oldUser, oldUser+", "+newUser)
	o.write("nats-url.txt", "nats://new:nougat@"+server.Address)
	o.follow("The login of NATS")
	g.awaitLog("changed=nats-url")
	server.Reconfigure(oldUser+", ", "")
	g.awaitLog("reconnected to NATS")

	// The history can get this only through new connections to both.
	g.record(2, "After")
	wantNoSecret(t, g.log(), "marzipan", "nougat", "fudge")
}
