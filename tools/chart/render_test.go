package chart

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	monitoring "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	apps "k8s.io/api/apps/v1"
	core "k8s.io/api/core/v1"
	networking "k8s.io/api/networking/v1"
	policy "k8s.io/api/policy/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/serializer"
	"k8s.io/apimachinery/pkg/util/yaml"
)

const chart = "../../deploy/helm/cbgw"

var helmPath = sync.OnceValues(func() (string, error) {
	if built := os.Getenv("CBGW_TEST_HELM"); built != "" {
		return built, nil // `go tool` would compile it a second time
	}
	path, err := exec.Command("go", "tool", "-n", "helm").Output()
	return strings.TrimSpace(string(path)), err
})

func helm(t *testing.T, args ...string) (string, error) {
	t.Helper()
	path, err := helmPath()
	if err != nil {
		t.Fatalf("building Helm: %v", err)
	}
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), path, args...)
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("helm %s: %w\n%s%s", args[0], err, stdout, &stderr)
	}
	return string(stdout), nil
}

func valuesOf(example string) string {
	return "--values=" + filepath.Join(chart, "ci", example+"-values.yaml")
}

func forEachExample(t *testing.T, test func(t *testing.T, example string)) {
	t.Helper()
	files, err := filepath.Glob(filepath.Join(chart, "ci", "*-values.yaml"))
	if err != nil || len(files) < 3 {
		t.Fatalf("the examples are %v, %v", files, err)
	}
	for _, file := range files {
		example := strings.TrimSuffix(filepath.Base(file), "-values.yaml")
		t.Run(example, func(t *testing.T) { test(t, example) })
	}
}

// A release is the objects that the chart renders.
type release []runtime.Object

func render(t *testing.T, example string, args ...string) release {
	t.Helper()
	return renderChart(t, chart, append([]string{valuesOf(example)}, args...)...)
}

func renderChart(t *testing.T, dir string, args ...string) release {
	t.Helper()
	manifest, err := helm(t, append([]string{"template", "west", dir, "--namespace=alerts"}, args...)...)
	if err != nil {
		t.Fatal(err)
	}
	objects, err := decode(manifest)
	if err != nil {
		t.Fatal(err)
	}
	return objects
}

// decode refuses unknown kinds, and unknown or repeated fields.
func decode(manifest string) (release, error) {
	scheme := runtime.NewScheme()
	groups := runtime.NewSchemeBuilder(core.AddToScheme, apps.AddToScheme, networking.AddToScheme, policy.AddToScheme, monitoring.AddToScheme)
	if err := groups.AddToScheme(scheme); err != nil {
		return nil, err
	}
	decoder := serializer.NewCodecFactory(scheme, serializer.EnableStrict).UniversalDeserializer()

	var objects release
	documents := yaml.NewYAMLReader(bufio.NewReader(strings.NewReader(manifest)))
	for {
		document, err := documents.Read()
		if errors.Is(err, io.EOF) {
			return objects, nil
		} else if err != nil {
			return nil, err
		}
		object, _, err := decoder.Decode(document, nil, nil)
		if err != nil {
			return nil, fmt.Errorf("%w in:\n%s", err, document)
		}
		objects = append(objects, object)
	}
}

func all[T runtime.Object](r release) []T {
	var found []T
	for _, object := range r {
		if typed, ok := object.(T); ok {
			found = append(found, typed)
		}
	}
	return found
}

func only[T runtime.Object](t *testing.T, r release) T {
	t.Helper()
	found := all[T](r)
	if len(found) != 1 {
		t.Fatalf("got %d of %T, want one", len(found), found)
	}
	return found[0]
}

func TestDecodingIsStrict(t *testing.T) {
	for _, spec := range []string{"{replica: 1}", "{replicas: 1, replicas: 2}", `{replicas: "1"}`} {
		if _, err := decode("apiVersion: apps/v1\nkind: StatefulSet\nspec: " + spec); err == nil {
			t.Errorf("%s was accepted", spec)
		}
	}
}
