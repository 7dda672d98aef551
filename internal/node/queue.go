package node

import (
	"log/slog"
	"path/filepath"

	"github.com/nats-io/nats.go"

	"cbgw/internal/config"
	"cbgw/internal/node/embedded"
	"cbgw/queue"
)

// openLog returns the replica's Log, on the configured NATS or on an embedded one that it starts.
// It waits for neither. Call closeAll once the Log's Run has returned, or in its place.
func openLog(c config.Config, replica queue.Replica, log *slog.Logger) (_ *queue.Log, closeAll func(), _ error) {
	options := queue.LogOptions{
		Options: queue.Options{Replicas: c.NATSReplicas, EventsMaxBytes: c.NATSEventsMaxBytes, Logger: log},
		Replica: replica, Dir: filepath.Join(c.DataDir, "journal"), Alone: c.NATSURL == config.Embedded,
	}
	stopServer := func() {}
	if options.Alone {
		server, err := embedded.StartNATS(filepath.Join(c.DataDir, "nats"), log)
		if err != nil {
			return nil, nil, err
		}
		options.Connect, options.Unwritable, stopServer = []nats.Option{server.Connect()}, server.Fault, server.Close
	} else {
		options.URL, options.Connect = c.NATSURL.Reveal(), connectOptions(c)
	}

	jobs, err := queue.OpenLog(options)
	if err != nil {
		stopServer()
		return nil, nil, err
	}
	return jobs, func() {
		jobs.Close()
		stopServer()
	}, nil
}

// connectOptions name files, which nats.go reads again at each reconnect, so they can be rotated.
func connectOptions(c config.Config) []nats.Option {
	options := []nats.Option{nats.Name("cbgw " + c.NodeID)}
	if c.NATSCreds != "" {
		options = append(options, nats.UserCredentials(c.NATSCreds))
	}
	if c.NATSTLSCA != "" {
		options = append(options, nats.RootCAs(c.NATSTLSCA))
	}
	if c.NATSTLSCert != "" {
		options = append(options, nats.ClientCert(c.NATSTLSCert, c.NATSTLSKey))
	}
	return options
}
