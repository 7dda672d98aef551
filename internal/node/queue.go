package node

import (
	"net/url"
	"path/filepath"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"cbgw/internal/config"
	"cbgw/internal/node/embedded"
	"cbgw/queue"
	"cbgw/queue/joblog"
)

// openLog returns the replica's Log and its NATS: the configured one, or an embedded one that it starts.
// It waits for neither. Call closeAll once the gateway has stopped.
func (n *Node) openLog() (_ *queue.Client, _ *joblog.Log, closeAll func(), _ error) {
	c, log := n.config, n.log
	options := queue.Options{Replicas: c.NATSReplicas, EventsMaxBytes: c.NATSEventsMaxBytes, Logger: log}
	alone, stopServer := c.NATSURL == config.Embedded, func() {}
	if alone {
		server, err := embedded.StartNATS(filepath.Join(c.DataDir, "nats"), log)
		if err != nil {
			return nil, nil, nil, err
		}
		options.Connect, options.Unwritable, stopServer = []nats.Option{server.Connect()}, server.Fault, server.Close
	} else {
		servers, _ := c.NATSLogin()
		options.URL, options.Connect = servers.Reveal(), connectOptions(c, n.natsLogin)
	}

	client := queue.NewClient(options)
	jobs, err := joblog.Open(joblog.Options{
		Replica: n.replica, Alone: alone, NATS: joblog.Shared{Client: client}, Logger: log,
		OpenJournal: joblog.JournalIn(filepath.Join(c.DataDir, "journal"), !alone, log),
		Profile:     func() []byte { return n.pool.Say(time.Now()) }, Overhear: n.overhear,
	})
	if err != nil {
		stopServer()
		return nil, nil, nil, err
	}
	return client, jobs, func() {
		jobs.Close()
		stopServer()
	}, nil
}

// natsLogin returns the user or token for the next connection, which a reload may have changed.
func (n *Node) natsLogin() *url.Userinfo {
	_, login := n.settings.Load().NATSLogin()
	return login
}

// connectOptions has nats.go ask for the login and read the files at each reconnect, so that they can be rotated.
func connectOptions(c config.Config, login func() *url.Userinfo) []nats.Option {
	options := []nats.Option{nats.Name("cbgw " + c.NodeID)}
	// Where each server has a login of its own, they stay in the URLs, and nats.go takes no other.
	if servers, _ := c.NATSLogin(); !strings.Contains(servers.Reveal(), "@") {
		options = append(options, loginOptions(login)...)
	}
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

// loginOptions read a login as NATS reads a URL's: a name with no password is a token.
func loginOptions(login func() *url.Userinfo) []nats.Option {
	read := func() (user, password, token string) {
		current := login()
		if password, set := current.Password(); set {
			return current.Username(), password, ""
		}
		return "", "", current.Username()
	}
	return []nats.Option{
		nats.UserInfoHandler(func() (string, string) {
			user, password, _ := read()
			return user, password
		}),
		nats.TokenHandler(func() string {
			_, _, token := read()
			return token
		}),
	}
}
