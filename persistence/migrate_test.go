package persistence_test

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"cbgw/internal/each"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/pgtest"
	"cbgw/persistence"
	"cbgw/persistence/project"
	"cbgw/queue"
)

func TestReplicasMigrateTogether(t *testing.T) {
	t.Parallel()
	database := pgtest.URL(t)
	var starting errgroup.Group
	var h *history
	for range 6 {
		h = openHistory(t, database, project.Options{})
		store := h.Store
		starting.Go(func() error { return store.Migrate(t.Context()) })
	}
	if err := starting.Wait(); err != nil {
		t.Fatal(err)
	}
	equal(t, "versions", h.count("cbgw_migrations"), persistence.SchemaVersion())
}

func TestNewerSchemaIsLeftAlone(t *testing.T) {
	a, h := start(t)
	h.level().exec(`INSERT INTO cbgw_migrations VALUES (1000)`)
	a.accept(alert(1, "Not written"))
	const want = "the database has schema version 1000"
	testenv.Eventually(t, "the refusal", func() bool { return !h.Status().Up && strings.Contains(h.Status().Problem, want) })
	if _, err := h.Overview(t.Context()); !errors.Is(err, persistence.ErrUnavailable) || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v", err)
	}
	equal(t, "requests", h.count("requests"), 0)
}

// Each fixture is a dump that a release wrote, beside what that release read from it. Neither is ever changed.
func TestReleasedSchemasStillOpen(t *testing.T) {
	t.Parallel()
	dumps := must(filepath.Glob("testdata/v*.sql"))(t)
	if len(dumps) != persistence.SchemaVersion() {
		t.Fatalf("%d schema versions have %d fixtures", persistence.SchemaVersion(), len(dumps))
	}
	for _, dump := range dumps {
		var stored struct {
			At       time.Time
			Contents any
		}
		if err := json.Unmarshal(must(os.ReadFile(strings.TrimSuffix(dump, ".sql")+".json"))(t), &stored); err != nil {
			t.Fatal(err)
		}
		h := openHistory(t, pgtest.URL(t), project.Options{})
		h.exec(string(must(os.ReadFile(dump))(t)))
		if err := h.Migrate(t.Context()); err != nil {
			t.Fatal(err)
		}
		var got any
		if err := json.Unmarshal(must(json.Marshal(readAll(t, h.at(stored.At.Sub(h.now())).Store)))(t), &got); err != nil {
			t.Fatal(err)
		}
		equal(t, dump, withoutAdditions(got, stored.Contents), stored.Contents)

		// Its live warning, which never expires, can still be stopped.
		a := newStreams(t).replica("a")
		a.report(linkEvent(queue.Present, 1, 1))
		live := h.follow(a.streams).warnings(persistence.WarningFilter{Search: "Flood", Live: true})
		a.accept(stop(live[0].SerialNumber))
		equal(t, "live", h.warnings(persistence.WarningFilter{Search: "Flood", Live: true}), nil)
	}
}

// These are the statements by which a replica that knows only schema 1 checks the schema, reads, and takes the lease.
func TestFirstSchemaStillReadsAndCannotWrite(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1), joined5G(gnb(1), 1))
	a.accept(alert(1, "Flood"))
	a.accept(alertNR(1, "Flood"))
	h.level().halt()
	equal(t, "rows", each.Of([]string{
		`(SELECT max(version) FROM cbgw_migrations) latest WHERE max = 1`, `warnings WHERE pending = 1`,
		`outcomes JOIN enodebs ON key = enb`, `outcomes`, `enodebs`, `links JOIN incidents USING (enb)`, `links`, `incidents`,
	}, h.count), []int{1, 1, 1, 1, 1, 1, 1, 1})

	_, err := h.db.Readers.Exec(t.Context(), `UPDATE projection SET holder = $1, lease_until = clock_timestamp() + '3 s', revision = revision + 1`, queue.NewID())
	if err == nil || !strings.Contains(err.Error(), "upgrade cbgw") {
		t.Errorf("taking the lease: %v", err)
	}
}

// withoutAdditions drops the JSON members, and the sentences of a summary, that a later release has added.
func withoutAdditions(got, want any) any {
	switch got := got.(type) {
	case map[string]any:
		members, _ := want.(map[string]any)
		for name := range got {
			if member, ok := members[name]; ok {
				got[name] = withoutAdditions(got[name], member)
			} else {
				delete(got, name)
			}
		}
	case string:
		if sentence, _ := want.(string); strings.HasSuffix(sentence, ".") && strings.HasPrefix(got, sentence+" ") {
			return sentence
		}
	case []any:
		items, _ := want.([]any)
		for i := range min(len(got), len(items)) {
			got[i] = withoutAdditions(got[i], items[i])
		}
	}
	return got
}
