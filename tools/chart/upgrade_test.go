package chart

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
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

// lasting is what an upgrade must keep: every object, each replica's settings and each address.
func lasting(r release) (facts []string) {
	for _, object := range r {
		facts = append(facts, fmt.Sprintf("%T %s", object, object.(meta.Object).GetName()))
	}
	for _, configMap := range all[*core.ConfigMap](r) {
		if configMap.Data["cbgw.json"] == "" {
			for file, settings := range configMap.Data {
				for setting := range strings.Lines(settings) {
					facts = append(facts, file+": "+setting)
				}
			}
		}
	}
	for _, service := range all[*core.Service](r) {
		spec := service.Spec
		facts = append(facts, fmt.Sprint(spec.Type, spec.ClusterIP, spec.LoadBalancerIP, spec.Ports, spec.Selector))
	}
	// A setting may be a flag or a variable.
	container := all[*apps.StatefulSet](r)[0].Spec.Template.Spec.Containers[0]
	for _, variable := range container.Env {
		if name, ok := strings.CutPrefix(variable.Name, "CBGW_"); ok && variable.Value != "" {
			facts = append(facts, "--"+strings.ToLower(strings.ReplaceAll(name, "_", "-"))+"="+variable.Value)
		}
	}
	return append(facts, container.Args...)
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
				before, after := renderChart(t, released, values), renderChart(t, next, values)
				installed := only[*apps.StatefulSet](t, before)
				kept := lasting(after)
				for _, fact := range lasting(before) {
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
