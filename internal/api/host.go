package api

import (
	"context"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
)

// loopbackKey marks the context of a request whose listener is bound to loopback.
type loopbackKey struct{}

// listenerContext is the base of the contexts of a listener's requests.
func listenerContext(listener net.Listener) context.Context {
	address, isTCP := listener.Addr().(*net.TCPAddr)
	return context.WithValue(context.Background(), loopbackKey{}, isTCP && address.IP.IsLoopback())
}

// mayBeRebound reports whether a request came to a loopback listener under a name from the DNS.
// A web page can point its own name at 127.0.0.1, and the browser then lets it read the answers.
func mayBeRebound(r *http.Request) bool {
	if onLoopback, _ := r.Context().Value(loopbackKey{}).(bool); !onLoopback {
		return false
	}
	host := (&url.URL{Host: r.Host}).Hostname()
	_, notAnAddress := netip.ParseAddr(host)
	return notAnAddress != nil && !strings.EqualFold(host, "localhost")
}

func refuseHost(w http.ResponseWriter, _ *http.Request) {
	writeError(w, http.StatusForbidden, "without a token, the host must be localhost or an IP address: set http-token to use another name")
}
