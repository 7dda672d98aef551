package persistence_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"cbgw/internal/testenv"
	"cbgw/internal/testenv/pgtest"
	"cbgw/persistence"
	"cbgw/persistence/internal/postgres"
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

// openRelease returns a history whose database is as a release left it.
func openRelease(t testing.TB, url string, version int) *history {
	h := openHistory(t, url, project.Options{})
	h.exec(string(must(os.ReadFile(fmt.Sprintf("testdata/v%d.sql", version)))(t)))
	return h
}

func TestAMigrationOutlastsTheRolesTimeout(t *testing.T) {
	t.Parallel()
	url := pgtest.URL(t)
	old := openRelease(t, url, 2)
	old.exec(`CREATE FUNCTION slow() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(1.5); RETURN NULL; END';
		CREATE TRIGGER slow AFTER UPDATE ON runs EXECUTE FUNCTION slow();
		DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET statement_timeout = 1000', current_database()); END $$`)
	if err := openHistory(t, url, project.Options{}).Migrate(t.Context()); err != nil {
		t.Fatal(err)
	}
}

func TestAMigrationGivesWayToADump(t *testing.T) {
	t.Parallel()
	h := openRelease(t, pgtest.URL(t), 2)
	dump := must(h.db.Readers.Begin(t.Context()))(t)
	must(dump.Exec(t.Context(), `LOCK warnings IN ACCESS SHARE MODE`))(t)
	if err := h.Migrate(t.Context()); !postgres.Locked(err) {
		t.Errorf("behind a dump: %v", err)
	}
	if err := errors.Join(dump.Rollback(t.Context()), h.Migrate(t.Context())); err != nil {
		t.Fatal(err)
	}
}

func TestOldTextsAreFoundAsNewOnesAre(t *testing.T) {
	t.Parallel()
	h := openRelease(t, pgtest.URL(t), 2)
	h.exec(`UPDATE warnings SET search = 'évacuez la côte' WHERE text = 'Tsunami'`)
	if err := h.Migrate(t.Context()); err != nil {
		t.Fatal(err)
	}
	equal(t, "found", len(must(h.Warnings(t.Context(), persistence.WarningFilter{Search: "Evacuez la COTE"}))(t).Warnings), 1)
}

// BenchmarkUpgrade migrates each release's history, grown to so many warnings. The time should grow in proportion.
func BenchmarkUpgrade(b *testing.B) {
	for version := 1; version < persistence.SchemaVersion(); version++ {
		for _, warnings := range []int{30_000, 300_000} {
			b.Run(fmt.Sprintf("schema %d/%d", version, warnings), func(b *testing.B) {
				for b.Loop() {
					b.StopTimer()
					url := pgtest.URL(b)
					h := openRelease(b, url, version)
					pgtest.Multiply(b, url, "Replaced", warnings)
					b.StartTimer()
					if err := h.Migrate(b.Context()); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
