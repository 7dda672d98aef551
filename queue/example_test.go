package queue_test

import (
	"context"
	"fmt"
	"log"
	"log/slog"
	"os"
	"time"

	"github.com/nats-io/nats.go"

	"cbgw/internal/node/embedded"
	"cbgw/queue"
	"cbgw/sbcap"
)

// A program can follow the same log as the gateways, here to print each request.
func Example() {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	options, stopServer := exampleServer() // or queue.Options{URL: "nats://…"}
	defer stopServer()
	q, err := queue.Open(ctx, options)
	if err != nil {
		log.Print(err)
		return
	}
	defer q.Close()

	stop := &sbcap.StopWarningRequest{}
	stop.MessageID, stop.SerialNumber = 4380, 0x4010
	pdu, _ := sbcap.Append(nil, stop)
	job := queue.Job{Request: queue.Request{ID: queue.NewID(), Kind: queue.JobStop, PDU: pdu}, Deadline: time.Now().Add(time.Minute)}
	record, _ := job.MarshalBinary()
	fmt.Println(q.Jobs.Append(job.ID.String(), record)(ctx))

	_ = q.Jobs.Follow(ctx, 0, func(entry queue.Entry[queue.Job]) {
		if entry.Err == nil && !entry.Record.Late(entry.Stamp) {
			fmt.Printf("%d %s %x\n", entry.Sequence, entry.Record.Kind, entry.Record.PDU)
		}
		cancel()
	})
	// Output:
	// <nil>
	// 1 stop 0001000f00000200050002111c000b00024010
}

func exampleServer() (_ queue.Options, stop func()) {
	dir, err := os.MkdirTemp("", "queue-example-")
	if err != nil {
		log.Fatal(err)
	}
	server, err := embedded.StartNATS(dir, slog.New(slog.DiscardHandler))
	if err != nil {
		log.Fatal(err)
	}
	return queue.Options{Connect: []nats.Option{server.Connect()}}, func() {
		server.Close()
		_ = os.RemoveAll(dir)
	}
}
