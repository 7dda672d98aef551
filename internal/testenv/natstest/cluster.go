//go:build unix

package natstest

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"cbgw/internal/testenv"
)

// Cluster is the servers of one JetStream cluster.
type Cluster []*Server

// StartCluster runs three servers until the test ends. It does not wait for
// them to elect a leader, since their clients must cope with that.
func StartCluster(t testing.TB) Cluster {
	t.Helper()
	addresses := []string{freeAddress(t), freeAddress(t), freeAddress(t)}
	var cluster Cluster
	for i := range addresses {
		s := newServer(t, fmt.Sprint("nats-", i))
		s.routes = slices.Concat(addresses[i:], addresses[:i])
		s.configureRoutes("together")
		s.Start()
		cluster = append(cluster, s)
	}
	return cluster
}

func (s *Server) configureRoutes(password string) {
	s.t.Helper()
	s.configure(fmt.Sprintf(`cluster {name: test, listen: %[2]q, authorization {user: route, password: %[1]s, timeout: 30}
routes: ["nats://route:%[1]s@%[3]s", "nats://route:%[1]s@%[4]s"]}`, password, s.routes[0], s.routes[1], s.routes[2]))
}

// CutOff parts a server from the rest of its cluster, by giving its routes a
// password of their own. Its clients stay connected.
func (s *Server) CutOff() {
	s.t.Helper()
	s.configureRoutes("apart")
	s.signal(syscall.SIGHUP)
	testenv.Eventually(s.t, s.Name+" has no routes", func() bool {
		routes, err := report[server.Routez](s, "/routez")
		return err == nil && routes.NumRoutes == 0
	})
}

// Rejoin ends a [Server.CutOff].
func (s *Server) Rejoin() {
	s.t.Helper()
	s.configureRoutes("together")
	s.signal(syscall.SIGHUP)
}

// URL names every server.
func (c Cluster) URL() string {
	urls := make([]string, len(c))
	for i, s := range c {
		urls[i] = s.URL()
	}
	return strings.Join(urls, ",")
}

// Without returns the other servers.
func (c Cluster) Without(s *Server) Cluster {
	return slices.DeleteFunc(slices.Clone(c), func(other *Server) bool { return other == s })
}

// Each does the same to every server, as in cluster.Each((*Server).Kill).
func (c Cluster) Each(do func(*Server)) {
	for _, s := range c {
		do(s)
	}
}

// Leader waits for a server that leads the stream, and returns it.
func (c Cluster) Leader(stream string) *Server {
	c[0].t.Helper()
	return await(c, "a leader of "+stream, "/jsz?accounts=true&streams=true", func(s *Server, info *server.JSInfo) bool {
		for _, account := range info.AccountDetails {
			for _, detail := range account.Streams {
				if detail.Name == stream && detail.Cluster != nil && detail.Cluster.Leader == s.Name {
					return true
				}
			}
		}
		return false
	})
}

// MetaLeader waits for a server that leads the cluster itself, without which no consumer can be made.
func (c Cluster) MetaLeader() *Server {
	c[0].t.Helper()
	return await(c, "a leader of the cluster", "/jsz", func(s *Server, info *server.JSInfo) bool {
		return info.Meta != nil && info.Meta.Leader == s.Name
	})
}

// Serving waits for a server that has a client of the given name.
func (c Cluster) Serving(client string) *Server {
	c[0].t.Helper()
	return await(c, "a connection of "+client, "/connz", func(_ *Server, info *server.Connz) bool {
		return slices.ContainsFunc(info.Conns, func(conn *server.ConnInfo) bool { return conn.Name == client })
	})
}

// await returns the first running server whose monitoring page matches.
func await[Page any](c Cluster, what, path string, matches func(*Server, *Page) bool) *Server {
	c[0].t.Helper()
	var found int
	testenv.Eventually(c[0].t, what, func() bool {
		found = slices.IndexFunc(c, func(s *Server) bool {
			if s.cmd == nil || s.frozen {
				return false
			}
			info, err := report[Page](s, path)
			return err == nil && matches(s, info)
		})
		return found >= 0
	})
	return c[found]
}

var monitorClient = &http.Client{Timeout: 10 * time.Second, Transport: &http.Transport{DisableKeepAlives: true}}

func report[T any](s *Server, path string) (*T, error) {
	response, err := monitorClient.Get("http://" + s.monitor + path)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	v := new(T)
	return v, json.NewDecoder(response.Body).Decode(v)
}
