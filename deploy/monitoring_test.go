package deploy_test

import (
	"encoding/json"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"cbgw/internal/testenv"
)

type ruleFile struct{ Groups []ruleGroup }

type ruleGroup struct {
	Name  string
	Rules []rule
}

type rule struct{ Alert, Expr string }

func alerts(t *testing.T) []rule {
	t.Helper()
	var file ruleFile
	check(t, yaml.Unmarshal(read(t, chart+"/files/alerts.yaml"), &file))
	var rules []rule
	for _, group := range file.Groups {
		rules = append(rules, group.Rules...)
	}
	if len(rules) == 0 {
		t.Fatal("there are no alerts")
	}
	return rules
}

// panels returns the dashboard's queries, each named for its panel.
func panels(t *testing.T) []rule {
	t.Helper()
	var dashboard struct {
		Panels []struct {
			Title   string
			Targets []struct{ Expr string }
		}
	}
	check(t, json.Unmarshal(read(t, chart+"/files/dashboard.json"), &dashboard))
	grafana := strings.NewReplacer("$__rate_interval", "1m", "$__range", "1h")
	var queries []rule
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			queries = append(queries, rule{panel.Title, grafana.Replace(target.Expr)})
		}
	}
	if len(queries) == 0 {
		t.Fatal("the dashboard has no queries")
	}
	return queries
}

func TestAlertsFireWhenTheyShould(t *testing.T) {
	run(t, testenv.Tool(t, "promtool"), "test", "rules", "testdata/alerts_test.yaml")
}

func TestEveryAlertHasATestAndARunbookEntry(t *testing.T) {
	tests, runbook := string(read(t, "testdata/alerts_test.yaml")), string(read(t, "../docs/runbook.md"))
	for _, r := range alerts(t) {
		if !strings.Contains(tests, "alertname: "+r.Alert+"\n") {
			t.Errorf("%s is never seen to fire in testdata/alerts_test.yaml", r.Alert)
		}
		if !strings.Contains(runbook, "\n### "+r.Alert+"\n") {
			t.Errorf("%s has no entry in docs/runbook.md", r.Alert)
		}
	}
}

func TestDashboardQueriesParse(t *testing.T) {
	rules, err := yaml.Marshal(ruleFile{[]ruleGroup{{"dashboard", panels(t)}}})
	check(t, err)
	run(t, testenv.Tool(t, "promtool"), "check", "rules", "--lint=none", write(t, filepath.Join(t.TempDir(), "rules.yaml"), rules))
}

var (
	selectorPattern = regexp.MustCompile(`(cbgw_\w+)(?:\{([^}]*)\})?`)
	groupingPattern = regexp.MustCompile(`by \(([^)]*)\)`)
	labelPattern    = regexp.MustCompile(`(\w+)(?:=~?"[^"]*")?`)
	// Prometheus adds these when it scrapes.
	targetLabels = []string{"job", "namespace", "instance"}
)

// The gateway has seen no traffic, because increase() misses the event that
// brings a series into being.
func TestEverySeriesQueriedIsServedFromTheStart(t *testing.T) {
	served := slices.Collect(strings.Lines(freshMetrics(t)))
	for _, query := range slices.Concat(alerts(t), panels(t)) {
		// What follows "unless on ()" is matched by no label, so the grouping does not apply to it.
		grouped, _, _ := strings.Cut(query.Expr, "unless on ()")
		for _, selector := range selectorPattern.FindAllStringSubmatch(query.Expr, -1) {
			name, labels := selector[1], selector[2]
			if grouping := groupingPattern.FindStringSubmatch(grouped); grouping != nil && strings.Contains(grouped, name) {
				labels += "," + grouping[1]
			}
			if !slices.ContainsFunc(served, func(sample string) bool { return matches(sample, name, labels) }) {
				t.Errorf("%s: the gateway serves no %s with %s", query.Alert, name, labels)
			}
		}
	}

	page := string(read(t, "../docs/observability.md"))
	for _, line := range served {
		if words := strings.Fields(line); strings.HasPrefix(line, "# TYPE cbgw_") && !strings.Contains(page, "`"+words[2]+"`") {
			t.Errorf("docs/observability.md does not list %s", words[2])
		}
	}
}

// matches reports whether a line of /metrics has the name and the labels, each
// of which is a bare name or name="value".
func matches(sample, name, labels string) bool {
	series := selectorPattern.FindStringSubmatch(sample)
	if series == nil || series[1] != name || strings.HasPrefix(sample, "#") {
		return false
	}
	return !slices.ContainsFunc(labelPattern.FindAllStringSubmatch(labels, -1), func(label []string) bool {
		return !slices.Contains(targetLabels, label[1]) && !strings.Contains(","+series[2], ","+label[0])
	})
}

func freshMetrics(t *testing.T) string {
	t.Helper()
	address := freeAddress(t)
	serve(t, []string{
		"serve", "--plmn=001-01", "--mme-group=2", "--mme-code=1", "--cbc-allow=west=127.0.0.1", "--data-dir=" + t.TempDir(),
		// The pool's gauges exist wherever a history is kept, even before it answers.
		"--database-url=postgres://cbgw@/cbgw?host=" + t.TempDir(),
		"--sbcap-listen=udp://127.0.0.1:0", "--s1ap-listen=udp://127.0.0.1:0", "--http-listen=" + address,
		"--cells=" + write(t, filepath.Join(t.TempDir(), "cells.csv"), []byte("plmn,tac,cell\n001-01,1,257\n")),
	}, nil)
	awaitOK(t, "http://"+address+"/readyz")
	_, metrics := get(t, "http://"+address+"/metrics", "")
	return metrics
}
