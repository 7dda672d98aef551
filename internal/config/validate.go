package config

import (
	"fmt"
	"math"
	"net/netip"
	"slices"
	"strings"
	"time"

	"cbgw/internal/text/textfile"
)

const (
	maxS1PLMNs = 32 // maxnoofPLMNsPerMME, TS 36.413
	maxNGPLMNs = 12 // maxnoofPLMNs, TS 38.413

	minProbeInterval = 10 * time.Second

	maxAMFPointer = 1<<6 - 1
)

// complete derives what depends on other settings, and checks the settings
// against each other.
func (r *reading) complete() {
	c := &r.config
	r.readSecret("http-token", c.httpTokenFile)
	r.readSecret("nats-url", c.natsURLFile)
	r.readSecret("database-url", c.databaseURLFile)
	for _, s := range r.settings {
		if (s.required == always || s.required == forS1 && c.S1AP()) && !r.given(s.name) {
			r.faults = append(r.faults, s.missing())
		}
	}
	if !r.given("mme-name") {
		c.MMEName = nameFromNodeID(c.NodeID)
	}

	if !r.given("amf-set") {
		for _, name := range []string{"ngap-listen", "amf-region", "amf-pointer", "amf-slice"} {
			if c.NGAP() && r.given(name) {
				r.refuse(name, "needs amf-set, without which no 5G site is warned")
			}
		}
		c.NGAPListen = nil
	}
	if c.S1AP() {
		r.addReplicaIndex("mme-code", &c.MMECode, math.MaxUint8)
	}
	if c.NGAP() {
		r.addReplicaIndex("amf-pointer", &c.AMFPointer, maxAMFPointer)
	}
	if c.CopyToNR && !c.NGAP() {
		r.refuse("copy-to-nr", "needs NG, which amf-set turns on")
	}
	if c.ProbeInterval != 0 && c.ProbeInterval < minProbeInterval {
		r.refuse("probe-interval", "is below %v, which is how long a site has to answer", minProbeInterval)
	}
	if !r.given("cbc-allow") && slices.ContainsFunc(c.ENBAllow, beyondLoopback) {
		r.refuse("enb-allow", "admits real sites, so cbc-allow is required: its default would let any account on this machine warn them")
	}
	// An address that could not be read leaves a list empty too, and has its own fault.
	if !c.S1AP() && !c.NGAP() && len(r.faults) == 0 {
		r.refuse("s1ap-listen", "S1 is off and so is NG, so no site could be warned; NG needs amf-set and an address in ngap-listen")
	}

	if c.NGAP() && len(c.PLMNs) > maxNGPLMNs {
		r.refuse("plmn", "%d networks, and NGAP allows %d", len(c.PLMNs), maxNGPLMNs)
	} else if len(c.PLMNs) > maxS1PLMNs {
		r.refuse("plmn", "%d networks, and S1AP allows %d", len(c.PLMNs), maxS1PLMNs)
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
}

func (r *reading) addReplicaIndex(name string, field *uint8, most int) {
	if sum := int(*field) + int(r.config.replicaIndex); sum > most {
		r.refuse("replica-index", "makes %s %d, and the last is %d", name, sum, most)
	}
	*field += r.config.replicaIndex
}

// beyondLoopback reports whether a network has an address of another machine. Its host bits must be zero.
func beyondLoopback(network netip.Prefix) bool { return !network.Addr().IsLoopback() }

// readSecret gives a setting the content of the file that its twin names, unless path is empty.
func (r *reading) readSecret(name, path string) {
	twin := name + "-file"
	if path == "" {
		return
	}
	if r.given(name) {
		r.refuse(twin, "%s is set too (%s); keep one", name, r.sources[name])
		return
	}
	text, err := textfile.Read(path)
	if err != nil {
		r.refuse(twin, "%w", err)
		return
	}
	if strings.TrimSpace(text) == "" {
		r.refuse(twin, "the file is empty")
		return
	}
	s := r.settings[slices.IndexFunc(r.settings, func(s setting) bool { return s.name == name })]
	r.assign(s, r.sources[twin], []item{{text, r.sources[twin].line}})
}

func (r *reading) together(a, b string) {
	switch {
	case r.given(a) && !r.given(b):
		r.refuse(a, "needs %s too", b)
	case r.given(b) && !r.given(a):
		r.refuse(b, "needs %s too", a)
	}
}

func (s setting) missing() error {
	return fmt.Errorf("%s has no default: give --%[1]s, %s or the key %[1]s", s.name, s.variable())
}

func (r *reading) given(name string) bool {
	_, ok := r.sources[name]
	return ok
}

func (r *reading) refuse(name, format string, args ...any) {
	r.faults = append(r.faults, r.sources[name].fault(name, fmt.Errorf(format, args...)))
}
