// Package deploy_test checks what the project ships against the gateway itself.
// The chart's own tests, which need Kubernetes' types, are in tools/chart.
package deploy_test

import (
	"bytes"
	"crypto/tls"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"go.yaml.in/yaml/v3"

	"cbgw/internal/config"
	"cbgw/internal/testenv"
)

const chart = "helm/cbgw"

func TestMain(m *testing.M) { testenv.Main(m) }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	check(t, err)
	return content
}

func write(t *testing.T, path string, content []byte) string {
	t.Helper()
	check(t, os.MkdirAll(filepath.Dir(path), 0o700))
	check(t, os.WriteFile(path, content, 0o600))
	return path
}

// run returns a program's standard output, and fails the test if it fails.
func run(t *testing.T, program string, args ...string) []byte {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", cmd, err, stdout, &stderr)
	}
	return stdout
}

// serve runs cbgw with env as its whole environment. When the test ends it is
// stopped as a service manager would stop it, and must exit cleanly.
func serve(t *testing.T, args, env []string) {
	t.Helper()
	var log bytes.Buffer
	cmd := exec.CommandContext(t.Context(), testenv.Binary(t), args...)
	cmd.Env, cmd.Stderr = append([]string{}, env...), &log
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	cmd.WaitDelay = testenv.Patience
	check(t, cmd.Start())
	t.Cleanup(func() {
		if err := cmd.Wait(); t.Failed() || !cmd.ProcessState.Success() {
			t.Errorf("%s: %v\n%s", cmd, err, &log)
		}
	})
}

// get returns status 0 when nothing answers. Like the kubelet, it does not verify certificates.
func get(t *testing.T, url, token string) (status int, body string) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)
	check(t, err)
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	client := http.Client{
		Timeout:   testenv.Patience,
		Transport: &http.Transport{DisableKeepAlives: true, TLSClientConfig: &tls.Config{InsecureSkipVerify: true}},
	}
	response, err := client.Do(request)
	if err != nil {
		return 0, ""
	}
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	check(t, err)
	return response.StatusCode, string(content)
}

func awaitOK(t *testing.T, url string) {
	t.Helper()
	testenv.Eventually(t, url, func() bool {
		status, _ := get(t, url, "")
		return status == http.StatusOK
	})
}

func TestSystemdAcceptsTheUnit(t *testing.T) {
	analyze := testenv.Tool(t, "systemd-analyze")
	unit := strings.ReplaceAll(string(read(t, "systemd/cbgw.service")), "/usr/local/bin/cbgw", testenv.Binary(t))
	path := write(t, filepath.Join(t.TempDir(), "cbgw.service"), []byte(unit))
	// An unknown key gets only a warning, which names the unit.
	output, err := exec.CommandContext(t.Context(), analyze, "verify", path).CombinedOutput()
	if err != nil || bytes.Contains(output, []byte("cbgw.service")) {
		t.Errorf("%v\n%s", err, output)
	}
}

func TestTheSampleConfigurationIsValidOnlyOnceEdited(t *testing.T) {
	const sample = "systemd/cbgw.yaml"
	output, err := exec.CommandContext(t.Context(), testenv.Binary(t), "config", "check", sample).CombinedOutput()
	if err == nil || !bytes.Contains(output, []byte("mme-code has no default")) {
		t.Errorf("as shipped: %v\n%s", err, output)
	}
	edited := regexp.MustCompile(`(?m)^#(\w)`).ReplaceAll(read(t, sample), []byte("$1"))
	output = run(t, testenv.Binary(t), "config", "check", write(t, filepath.Join(t.TempDir(), "cbgw.yaml"), edited))
	if !bytes.Contains(output, []byte("192.0.2.8/32")) {
		t.Errorf("once edited:\n%s", output)
	}
}

// A setting that the chart does not know could not be given at all.
func TestTheChartTakesOrSetsEverySetting(t *testing.T) {
	var forms map[string]string
	check(t, yaml.Unmarshal(read(t, chart+"/files/settings.yaml"), &forms))
	owned := regexp.MustCompile(string(regexp.MustCompile(`\$owned := "(.*)"`).FindSubmatch(read(t, chart+"/templates/_validate.tpl"))[1]))
	for _, row := range regexp.MustCompile("(?m)^\\| `([a-z0-9-]+)` \\|.* \\| (?:`([^`|]*)`|[^|]*) \\| [^|]* \\|$").FindAllStringSubmatch(config.Reference(), -1) {
		setting, initial := row[1], row[2]
		form, taken := forms[setting]
		delete(forms, setting)
		if taken == owned.MatchString(setting) || taken && initial != "" && !regexp.MustCompile("^(?:"+form+")$").MatchString(initial) {
			t.Errorf("%s, with the default %q, has the form %q in files/settings.yaml", setting, initial, form)
		}
	}
	if len(forms) > 0 {
		t.Errorf("these are not settings: %v", forms)
	}
}
