package persistence_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"time"

	"cbgw/persistence"
	"cbgw/persistence/project"
	"cbgw/queue"
)

// Which sites did not broadcast the latest warning, and why?
func ExampleStore_Outcomes() {
	ctx := context.Background()
	store, err := persistence.Open(ctx, os.Getenv("CBGW_DATABASE_URL"), persistence.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer store.Close()

	latest, err := store.Warnings(ctx, persistence.WarningFilter{Page: persistence.Page{Limit: 1}})
	if err != nil || len(latest.Warnings) == 0 {
		log.Print("no warning to show: ", err)
		return
	}
	missed, err := store.Outcomes(ctx, latest.Warnings[0].ID, persistence.OutcomeFilter{Missed: true})
	if err != nil {
		log.Print(err)
		return
	}
	for _, site := range missed.Sites {
		fmt.Printf("%s %q is %s: %q\n", site.Site, site.Name, site.Result, site.Reason)
	}
}

// Every replica writes the streams to the history, for as long as it runs.
func Example_writing() {
	ctx := context.Background()
	store, err := persistence.Open(ctx, os.Getenv("CBGW_DATABASE_URL"), persistence.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer store.Close()

	q, err := queue.Open(ctx, queue.Options{URL: os.Getenv("CBGW_NATS_URL")})
	if err == nil {
		defer q.Close()
		err = project.New(store, project.Options{Retention: 365 * 24 * time.Hour}).Run(ctx, q)
	}
	log.Print(err)
}

// A Store opens without its server, and says so when it is asked.
func ExampleOpen() {
	ctx := context.Background()
	store, err := persistence.Open(ctx, "postgres://cbgw@/cbgw?host=/nonexistent", persistence.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer store.Close()

	_, err = store.Warnings(ctx, persistence.WarningFilter{Live: true})
	fmt.Println("unavailable:", errors.Is(err, persistence.ErrUnavailable))
	_, err = store.Warnings(ctx, persistence.WarningFilter{States: []persistence.State{"paused"}})
	fmt.Println(err)
	// Output:
	// unavailable: true
	// invalid query: state "paused" is none of [accepted broadcasting failed replaced stopping stopped finished refused]
}
