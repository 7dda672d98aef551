package config

import (
	"fmt"
	"slices"
	"strings"

	"cbgw/internal/textfile"
)

// maxPLMNs is maxnoofPLMNsPerMME of TS 36.413.
const maxPLMNs = 32

// complete derives what depends on other settings, and checks the settings
// against each other.
func (r *reading) complete() {
	c := &r.config
	for _, s := range r.settings {
		if s.required && !r.given(s.name) {
			r.faults = append(r.faults, fmt.Errorf("%s has no default: give --%[1]s, %s or the key %[1]s", s.name, s.variable()))
		}
	}
	if !r.given("mme-name") {
		c.MMEName = nameFromNodeID(c.NodeID)
	}

	if len(c.PLMNs) > maxPLMNs {
		r.refuse("plmn", "%d networks, and S1AP allows %d", len(c.PLMNs), maxPLMNs)
	}
	for i, plmn := range c.PLMNs {
		if slices.Contains(c.PLMNs[:i], plmn) {
			r.refuse("plmn", "%s is listed twice", plmn)
		}
	}

	r.together("http-tls-cert", "http-tls-key")
	r.together("nats-tls-cert", "nats-tls-key")
	if c.NATSURL == Embedded {
		for _, name := range []string{"nats-creds", "nats-tls-ca", "nats-tls-cert"} {
			if r.given(name) {
				r.refuse(name, "is for an external server, and nats-url is embedded")
			}
		}
		if c.NATSReplicas > 1 {
			r.refuse("nats-replicas", "needs a cluster, and nats-url is embedded")
		}
	}
	if c.httpTokenFile != "" {
		r.readToken()
	}
}

func (r *reading) readToken() {
	const name = "http-token-file"
	if r.given("http-token") {
		r.refuse(name, "http-token is set too (%s); keep one", r.sources["http-token"])
		return
	}
	text, err := textfile.Read(r.config.httpTokenFile)
	text = strings.TrimSpace(text)
	if err == nil {
		err = checkToken(text)
	}
	if err != nil {
		r.refuse(name, "%w", err)
	}
	r.config.HTTPToken, r.sources["http-token"] = Secret(text), r.sources[name]
}

func (r *reading) together(a, b string) {
	switch {
	case r.given(a) && !r.given(b):
		r.refuse(a, "needs %s too", b)
	case r.given(b) && !r.given(a):
		r.refuse(b, "needs %s too", a)
	}
}

func (r *reading) given(name string) bool {
	_, ok := r.sources[name]
	return ok
}

func (r *reading) refuse(name, format string, args ...any) {
	r.faults = append(r.faults, r.sources[name].fault(name, fmt.Errorf(format, args...)))
}
