package chart

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	apps "k8s.io/api/apps/v1"
	core "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/equality"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
)

// releasedChart unpacks the chart of the last release.
func releasedChart(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	unpack := exec.CommandContext(t.Context(), "sh", "-c", `git archive "$(cat .ci/released)":deploy/helm/cbgw | tar -x -C "$0"`, dir)
	unpack.Dir = "../.."
	if output, err := unpack.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return dir
}

// withDefaultsOf returns today's chart as `helm upgrade --reuse-values` sees it.
func withDefaultsOf(t *testing.T, released string) string {
	t.Helper()
	dir := t.TempDir()
	defaults, err := os.ReadFile(filepath.Join(released, "values.yaml"))
	if err == nil {
		err = os.CopyFS(dir, os.DirFS(chart))
	}
	if err == nil {
		err = os.WriteFile(filepath.Join(dir, "values.yaml"), defaults, 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

// takesUpgrade applies the API server's rule: only these fields of a StatefulSet may change.
func takesUpgrade(installed, wanted *apps.StatefulSet) bool {
	old, next := installed.Spec, wanted.Spec
	next.Replicas, next.Ordinals, next.Template, next.UpdateStrategy = old.Replicas, old.Ordinals, old.Template, old.UpdateStrategy
	next.MinReadySeconds, next.PersistentVolumeClaimRetentionPolicy = old.MinReadySeconds, old.PersistentVolumeClaimRetentionPolicy
	return installed.Name == wanted.Name && equality.Semantic.DeepEqual(old, next)
}

// settingsOf returns a replica's settings as text, whether they are in its file, its variables or its flags.
func settingsOf(t *testing.T, r release, ordinal int) map[string]string {
	t.Helper()
	set, settings := only[*apps.StatefulSet](t, r), map[string]string{}
	for _, configMap := range all[*core.ConfigMap](r) {
		for line := range strings.Lines(configMap.Data[fmt.Sprintf("%s-%d.yaml", set.Name, ordinal)]) {
			name, value, _ := strings.Cut(strings.TrimSpace(line), ": ")
			settings[name] = strings.NewReplacer(`["`, "", `"]`, "", `"`, "").Replace(value)
		}
	}
	container := set.Spec.Template.Spec.Containers[0]
	for _, variable := range container.Env {
		if name, ok := strings.CutPrefix(variable.Name, "CBGW_"); ok && variable.Value != "" {
			settings[strings.ToLower(strings.ReplaceAll(name, "_", "-"))] = variable.Value
		}
	}
	for _, flag := range container.Args[1:] {
		name, value, _ := strings.Cut(strings.TrimPrefix(flag, "--"), "=")
		settings[name] = value
	}
	index, _ := strconv.Atoi(settings["replica-index"]) // 0 where there is none
	for _, name := range []string{"mme-code", "amf-pointer"} {
		if first, err := strconv.Atoi(settings[name]); err == nil {
			settings[name] = strconv.Itoa(first + index)
		}
	}
	return settings
}

// lasting is what an upgrade must keep: each replica's settings, each address, and every object but the ConfigMap of the settings.
func lasting(t *testing.T, r release) (facts []string) {
	t.Helper()
	set := only[*apps.StatefulSet](t, r)
	for _, object := range r {
		name := object.(meta.Object).GetName()
		if _, isConfigMap := object.(*core.ConfigMap); !isConfigMap || name != set.Name {
			facts = append(facts, fmt.Sprintf("%T %s", object, name))
		}
	}
	for ordinal := range int(*set.Spec.Replicas) {
		for name, value := range settingsOf(t, r, ordinal) {
			facts = append(facts, fmt.Sprintf("replica %d has %s: %s", ordinal, name, value))
		}
	}
	for _, service := range all[*core.Service](r) {
		spec := service.Spec
		facts = append(facts, fmt.Sprint(spec.Type, spec.ClusterIP, spec.LoadBalancerIP, spec.Ports, spec.Selector))
	}
	return facts
}

func TestAnInstalledReleaseTakesTheUpgrade(t *testing.T) {
	released := releasedChart(t)
	examples, err := filepath.Glob(filepath.Join(released, "ci", "*-values.yaml"))
	if err != nil || len(examples) == 0 {
		t.Fatalf("the released examples are %v, %v", examples, err)
	}
	for way, next := range map[string]string{"new defaults": chart, "reused values": withDefaultsOf(t, released)} {
		for _, example := range examples {
			t.Run(way+"/"+filepath.Base(example), func(t *testing.T) {
				values := "--values=" + example
				before := renderChart(t, released, values)
				installed := only[*apps.StatefulSet](t, before)
				// The changelog's first step, for a pool whose journals have no volumes.
				step := fmt.Sprint("--set=journal.persistence.enabled=", len(installed.Spec.VolumeClaimTemplates) > 0)
				after := renderChart(t, next, values, step)
				kept := lasting(t, after)
				for _, fact := range lasting(t, before) {
					same(t, fact+" lasts", slices.Contains(kept, fact), true)
				}
				same(t, "the set takes it", takesUpgrade(installed, only[*apps.StatefulSet](t, after)), true)
				if !strings.HasPrefix(filepath.Base(example), "host-network") {
					return
				}
				for change, taken := range map[string]bool{
					"amf.set=1,inventory.volume.configMap.name=cells,journal.existingClaim=journals": true,
					"journal.persistence.enabled=true":                                               false, // as docs/deployment.md says
				} {
					same(t, "the set takes "+change, takesUpgrade(installed, only[*apps.StatefulSet](t, renderChart(t, next, values, "--set="+change))), taken)
				}
			})
		}
	}
}
