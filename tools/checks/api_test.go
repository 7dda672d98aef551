package checks

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestTheAPICheck(t *testing.T) {
	const (
		head   = "import \"cbgw/internal/model\"\ntype Cause = model.Cause\n"
		job    = "type Job struct{ ID int }\n"
		submit = "func Submit(Job) {}\n"
		cause  = "type Cause struct{ Code int }\nfunc (*Cause) Final() bool { return false }\n"
	)
	t.Setenv("PATH", filepath.Dir(tool(t, "apidiff"))+string(os.PathListSeparator)+os.Getenv("PATH"))
	source := func(queue, model string) map[string]string {
		files := map[string]string{"internal/model/model.go": "package model\n" + model}
		if queue != "" {
			files["queue/queue.go"] = "package queue\n" + head + queue
		}
		return files
	}
	released := module(t, source(job+submit, cause+"func Helper() {}\n"))
	for name, test := range map[string]struct{ queue, model, want string }{
		"an addition, and an internal removal": {job + submit + "func More() {}\n", cause, ""},
		"a removal":                            {job, cause, "Submit: removed"},
		"a changed field":                      {strings.Replace(job, "int", "string", 1) + submit, cause, "ID: changed from int to string"},
		"a package that has gone":              {"", cause, "cbgw/queue"},
		"a type that has become an alias":      {"type Job = model.Job\n" + submit, cause + job, "Job: changed"},
		"a field lost behind an alias":         {job + submit, strings.Replace(cause, "Code", "Key", 1), "Code: removed"},
		"a method lost behind an alias":        {job + submit, strings.Replace(cause, "Final", "Last", 1), "Final: removed"},
	} {
		t.Run(name, func(t *testing.T) {
			output, err := exec.CommandContext(t.Context(), "../../scripts/check-api", released, module(t, source(test.queue, test.model))).CombinedOutput()
			if (err != nil) != (test.want != "") || !strings.Contains(string(output), test.want) {
				t.Errorf("want %q, got %v:\n%s", test.want, err, output)
			}
		})
	}
}
