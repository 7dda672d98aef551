package checks

import (
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
)

// Each line is a file, what it imports, and the rules that forbid it, if any.
// The importers are leaves, so that the module has no cycle.
const imports = `
internal/node/x/x.go                 cbgw/internal/cli/demo            down-to-cli
internal/api/x/x.go                  cbgw/internal/node                down-to-node
internal/gateway/x/x.go              cbgw/internal/api                 down-to-api
internal/gateway/x/x.go              cbgw/internal/emulator/enb        down-to-api
persistence/x/x.go                   cbgw/internal/gateway/health      down-to-gateway
queue/x/x.go                         cbgw/persistence                  down-to-history
queue/x/x.go                         cbgw/internal/coverage            down-to-history
persistence/x/x.go                   cbgw/internal/coverage            coverage-is-above-persistence
persistence/x/x.go                   cbgw/persistence/project          the-writer-is-above-the-tables
internal/newcomer/x.go               cbgw/queue                        down-to-queue
translate/x/x.go                     cbgw/internal/ledger              down-to-ledger
internal/proxy/x/x.go                cbgw/queue                        down-to-queue
s1ap/x/x.go                          cbgw/translate                    down-to-translate
internal/wire/x/x.go                 cbgw/s1ap                         down-to-codecs
ran/x/x.go                           cbgw/ngap                         down-to-codecs
internal/gateway/cbcside/x.go        cbgw/internal/gateway/ranside/ng  ranside-stands-apart
internal/gateway/outbox/x.go         cbgw/internal/gateway/ranside     ranside-stands-apart
internal/gateway/ranside/s1/x.go     cbgw/internal/gateway/cbcside     cbcside-stands-apart
internal/gateway/outbox/x.go         cbgw/internal/gateway/cbcside     cbcside-stands-apart
internal/gateway/ranside/x.go        cbgw/s1ap                         only-adapters-know-a-protocol
internal/gateway/ranside/x.go        cbgw/ngap                         only-adapters-know-a-protocol
internal/gateway/ranside/x.go        cbgw/internal/gateway/ranside/ng  only-adapters-know-a-protocol
internal/gateway/ranside/plan/x.go   cbgw/sbcap                        only-adapters-know-a-protocol
internal/ledger/x.go                 cbgw/sbcap                        the-ledger-is-pure
internal/ledger/x.go                 cbgw/queue                        down-to-queue the-ledger-is-pure
internal/ledger/x.go                 io                                the-ledger-is-pure
cmd/x/x.go                           cbgw/internal/testenv/pgtest      only-tests-import-test-helpers
internal/cli/x/x.go                  cbgw/internal/testenv/apitest         only-tests-import-test-helpers

cmd/x/x.go                           cbgw/internal/cli/demo
internal/cli/x/x.go                  cbgw/internal/node
internal/gateway/x.go                cbgw/internal/gateway/cbcside
internal/gateway/x.go                cbgw/internal/gateway/ranside/s1
internal/gateway/ranside/s1/x.go     cbgw/s1ap
internal/gateway/ranside/s1/x.go     cbgw/internal/gateway/ranside
internal/gateway/ranside/x.go        cbgw/internal/wire/transport
internal/ledger/x.go                 cbgw/ran
queue/x/x_test.go                    cbgw/internal/testenv/pgtest
internal/testenv/apitest/x.go            cbgw/internal/testenv/pgtest
`

var finding = regexp.MustCompile(`(?m)^(\S+\.go):\d+:\d+: import '(\S+)' is not allowed from list '(\S+)'`)

func TestEveryImportRuleCanFail(t *testing.T) {
	config, err := os.ReadFile("../../.golangci.yml")
	if err != nil {
		t.Fatal(err)
	}
	files := map[string]string{".golangci.yml": string(config)}
	var want []string
	proven := map[string]bool{}
	for line := range strings.Lines(imports) {
		words := strings.Fields(line)
		if len(words) == 0 {
			continue
		}
		file, imported := words[0], words[1]
		if files[file] == "" {
			files[file] = "package p\n"
		}
		files[file] += fmt.Sprintf("import _ %q\n", imported)
		if dir, ours := strings.CutPrefix(imported, "cbgw/"); ours {
			files[path.Join(dir, "p.go")] = "package p\n"
		}
		for _, rule := range words[2:] {
			want, proven[rule] = append(want, file+" "+imported+" "+rule), true
		}
	}

	lint := exec.CommandContext(t.Context(), tool(t, "golangci-lint"), "run", "--enable-only=depguard", "--uniq-by-line=false", "--allow-parallel-runners")
	lint.Dir = module(t, files)
	lint.Env = append(lint.Environ(), "GOLANGCI_LINT_CACHE="+t.TempDir())
	output, err := lint.CombinedOutput()
	var got []string
	for _, match := range finding.FindAllStringSubmatch(string(output), -1) {
		got = append(got, strings.Join(match[1:], " "))
	}
	slices.Sort(got)
	if slices.Sort(want); err == nil || !slices.Equal(got, want) {
		t.Errorf("got (%v):\n%s\nwant:\n%s\nfrom:\n%s", err, strings.Join(got, "\n"), strings.Join(want, "\n"), output)
	}

	var parsed struct {
		Linters struct {
			Enable   []string
			Settings struct {
				Depguard struct{ Rules map[string]struct{} }
			}
		}
	}
	if err := yaml.Unmarshal(config, &parsed); err != nil || !slices.Contains(parsed.Linters.Enable, "depguard") {
		t.Fatalf("depguard is not on (%v)", err)
	}
	if rules := slices.Sorted(maps.Keys(parsed.Linters.Settings.Depguard.Rules)); !slices.Equal(rules, slices.Sorted(maps.Keys(proven))) {
		t.Errorf("not all of %v are seen to fail", rules)
	}
}
