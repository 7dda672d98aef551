package deploy_test

import (
	"bytes"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"cbgw/internal/testenv"
)

func TestTheProxysAlertsFireAndHaveAnEntry(t *testing.T) {
	const tests = "testdata/proxy_alerts_test.yaml"
	var file ruleFile
	check(t, yaml.Unmarshal(read(t, chart+"/files/proxy-alerts.yaml"), &file))
	for _, r := range file.Groups[0].Rules {
		if !bytes.Contains(read(t, tests), []byte("alertname: "+r.Alert+"\n")) {
			t.Errorf("%s is never seen to fire in %s", r.Alert, tests)
		}
		if !bytes.Contains(read(t, "../docs/proxy.md"), []byte("\n### "+r.Alert+"\n")) {
			t.Errorf("%s has no entry in docs/proxy.md", r.Alert)
		}
	}
	run(t, testenv.Tool(t, "promtool"), "test", "rules", tests)
}

func TestSystemdAcceptsTheProxysUnit(t *testing.T) {
	analyze := testenv.Tool(t, "systemd-analyze")
	unit := strings.ReplaceAll(string(read(t, "systemd/cbgw-proxy@.service")), "/usr/local/bin/cbgw", testenv.Binary(t))
	path := write(t, filepath.Join(t.TempDir(), "cbgw-proxy@ngap.service"), []byte(unit))
	// An unknown key gets only a warning, which names the unit.
	output, err := exec.CommandContext(t.Context(), analyze, "verify", path).CombinedOutput()
	if err != nil || bytes.Contains(output, []byte("cbgw-proxy@")) {
		t.Errorf("%v\n%s", err, output)
	}
}

func TestTheProxysSampleIsValidOnlyOnceEdited(t *testing.T) {
	const sample = "systemd/proxy-ngap.yaml"
	output, err := exec.CommandContext(t.Context(), testenv.Binary(t), "proxy", "ngap", "--check", "--config", sample).CombinedOutput()
	if err == nil || !bytes.Contains(output, []byte("core has no default")) {
		t.Errorf("as shipped: %v\n%s", err, output)
	}
	edited := regexp.MustCompile(`(?m)^#(\w)`).ReplaceAll(read(t, sample), []byte("$1"))
	run(t, testenv.Binary(t), "proxy", "ngap", "--check", "--config", write(t, filepath.Join(t.TempDir(), "proxy.yaml"), edited))
}

func TestTheProxyTakesTheChartsArguments(t *testing.T) {
	manifest := run(t, testenv.Tool(t, "helm"), "template", "west", chart, "--values="+chart+"/ci/proxy-values.yaml", "--show-only=templates/proxy.yaml")
	var args []string
	dir := t.TempDir()
	var o object
	for decoder := yaml.NewDecoder(bytes.NewReader(manifest)); decoder.Decode(&o) == nil; o = (object{}) {
		for name, text := range o.Data {
			write(t, filepath.Join(dir, name), []byte(text))
		}
		if o.Kind == "Deployment" {
			args = o.Spec.Template.Spec.Containers[0].Args
		}
	}
	for _, podIP := range []string{"10.244.0.7", "fd00::7"} {
		line := strings.NewReplacer("$(POD_IP)", podIP, "/etc/cbgw", dir).Replace(strings.Join(args, " "))
		run(t, testenv.Binary(t), append(strings.Fields(line), "--check")...)
	}
}
