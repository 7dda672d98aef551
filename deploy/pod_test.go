package deploy_test

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"cbgw/internal/testenv"
	"cbgw/internal/wire/transport"
	"cbgw/ngap"
	"cbgw/ran"
	"cbgw/s1ap"
)

// Each pod of each example is started with what the kubelet would give it, and
// is then asked what the kubelet, Prometheus, a CBC and a site would ask.
func TestTheChartStartsTheGateway(t *testing.T) {
	testenv.Tool(t, "helm")
	if !testenv.KernelSCTP(t) {
		return
	}
	examples, err := filepath.Glob(chart + "/ci/*-values.yaml")
	if err != nil || len(examples) == 0 {
		t.Fatalf("the examples are %v, %v", examples, err)
	}
	for _, example := range examples {
		t.Run(filepath.Base(example), func(t *testing.T) {
			var values struct {
				History struct{ Enabled bool }
				MME     struct {
					PLMNs     []ran.PLMN
					Group     *int
					FirstCode int `yaml:"firstCode"`
				}
				AMF struct {
					Region       uint8
					Set          *uint16
					FirstPointer uint8 `yaml:"firstPointer"`
				}
			}
			values.History.Enabled = true // the chart's default
			check(t, yaml.Unmarshal(read(t, example), &values))

			c := newCluster(t, example)
			if c.set.Spec.Replicas == 0 {
				t.Fatal("the chart made no pods")
			}
			for ordinal := range c.set.Spec.Replicas {
				p := c.start(t, ordinal)
				for _, probe := range []probe{p.Startup, p.Liveness, p.Readiness} {
					awaitOK(t, p.url(t, probe, probe.Get.Path))
				}
				status, metrics := get(t, p.url(t, p.Readiness, "/metrics"), httpToken)
				if history := strings.Contains(metrics, "\ncbgw_history_enabled 1"); status != http.StatusOK || history != values.History.Enabled {
					t.Errorf("the metrics of %s have status %d, and say history enabled %t", p.name, status, history)
				}
				p.dial(t, "sbcap", transport.SBcAP)
				for command, want := range map[string]string{"status": p.name + ", version", "config check": p.hosts["sbcap"][0]} {
					if output := p.exec(t, strings.Fields(command)...); !strings.Contains(output, want) {
						t.Errorf("in the pod, cbgw %s lacks %q:\n%s", command, want, output)
					}
				}

				if values.MME.Group != nil {
					mme := p.setUpS1(t, values.MME.PLMNs[0])
					got := fmt.Sprintf("%s %v capacity %d", mme.Name, mme.ServedGUMMEIs, mme.Capacity)
					want := fmt.Sprintf("%s [{%v [%d] [%d]}] capacity 0", p.name, values.MME.PLMNs, *values.MME.Group, values.MME.FirstCode+ordinal)
					if got != want {
						t.Errorf("an eNodeB sees %s, want %s", got, want)
					}
				}
				if values.AMF.Set != nil {
					amf := p.setUpNG(t, values.MME.PLMNs[0])
					want := ngap.GUAMI{PLMN: values.MME.PLMNs[0], Region: values.AMF.Region, Set: *values.AMF.Set, Pointer: values.AMF.FirstPointer + uint8(ordinal)}
					if amf.Name != p.name || amf.GUAMIs[0] != want || amf.Capacity != 0 {
						t.Errorf("a gNodeB sees %+v, want %+v", amf, want)
					}
				}
			}
		})
	}
	t.Run("without NATS", testAPodWithoutNATS)
}

// Such a pod is not ready, but nothing restarts it and its peers are served.
func testAPodWithoutNATS(t *testing.T) {
	c := newCluster(t, chart+"/ci/service-values.yaml")
	c.nats.Shutdown()
	p := c.start(t, 0)
	awaitOK(t, p.url(t, p.Startup, p.Startup.Get.Path))
	home := ran.PLMN{0x00, 0xf1, 0x10}
	p.setUpS1(t, home)
	p.setUpNG(t, home)
	for probe, want := range map[probe]int{p.Liveness: http.StatusOK, p.Readiness: http.StatusServiceUnavailable} {
		if status, body := get(t, p.url(t, probe, probe.Get.Path), ""); status != want {
			t.Errorf("%s answers %d %s, want %d", probe.Get.Path, status, body, want)
		}
	}
}

type pod struct {
	container
	name string
	env  []string
	// hosts has, for each port's name, the addresses that it should be bound to.
	hosts map[string][]string
}

var (
	variableReference  = regexp.MustCompile(`\$\((\w+)\)`)
	interfaceReference = regexp.MustCompile(`if\(\w+\)`)
)

// start runs one pod. Loopback addresses stand in for its interfaces, and are
// this process's own because the ports are the chart's.
func (c *cluster) start(t *testing.T, ordinal int) *pod {
	t.Helper()
	addresses := 0
	newAddress := func() string {
		addresses++
		return net.IPv4(127, byte(os.Getpid()>>8), byte(os.Getpid()), byte(16*ordinal+addresses+1)).String()
	}
	ip := newAddress()
	p := &pod{container: c.container(), name: fmt.Sprintf("%s-%d", c.set.Metadata.Name, ordinal), hosts: map[string][]string{}}

	paths := c.mount(t)
	variables := map[string]string{}
	fields := map[string]string{"metadata.name": p.name, "status.podIP": ip}
	for _, v := range p.Env {
		value := paths.Replace(v.Value) + fields[v.From.Field.Path]
		value = variableReference.ReplaceAllStringFunc(value, func(reference string) string { return variables[reference] })
		if port, ok := strings.CutSuffix(strings.ToLower(strings.TrimPrefix(v.Name, "CBGW_")), "_listen"); ok {
			// The wildcard of a pod's own network is its address.
			if strings.HasPrefix(value, ":") {
				value = ip + value
			}
			value = interfaceReference.ReplaceAllStringFunc(value, func(string) string {
				address := newAddress()
				p.hosts[port] = append(p.hosts[port], address)
				return address
			})
			if p.hosts[port] == nil {
				p.hosts[port] = []string{ip}
			}
		}
		variables["$("+v.Name+")"] = value
		p.env = append(p.env, v.Name+"="+value)
	}
	serve(t, p.Args, p.env)
	return p
}

// exec returns what `kubectl exec POD -- cbgw ARGS` would print, whatever its status.
func (p *pod) exec(t *testing.T, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), testenv.Binary(t), args...)
	cmd.Env = p.env
	output, _ := cmd.CombinedOutput()
	return string(output)
}

// endpoints returns each host:port of a named container port.
func (p *pod) endpoints(t *testing.T, name string) (endpoints []string) {
	t.Helper()
	for _, port := range p.Ports {
		if port.Name == name {
			for _, host := range p.hosts[name] {
				endpoints = append(endpoints, net.JoinHostPort(host, port.Port))
			}
		}
	}
	if endpoints == nil {
		t.Fatalf("%s has no port named %s that it listens on", p.name, name)
	}
	return endpoints
}

func (p *pod) url(t *testing.T, like probe, path string) string {
	t.Helper()
	return strings.ToLower(like.Get.Scheme) + "://" + p.endpoints(t, like.Get.Port)[0] + path
}

// dial connects to each of the port's addresses, and returns the last association.
func (p *pod) dial(t *testing.T, port string, ppid transport.PPID) (last transport.Conn) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), testenv.Patience)
	t.Cleanup(cancel)
	for _, endpoint := range p.endpoints(t, port) {
		address, err := transport.ParseAddress(endpoint)
		check(t, err)
		last, err = transport.Dial(ctx, address, transport.Options{PPID: ppid})
		check(t, err)
		context.AfterFunc(ctx, last.Abort)
	}
	return last
}

func (p *pod) setUpS1(t *testing.T, plmn ran.PLMN) *s1ap.S1SetupResponse {
	t.Helper()
	request, err := s1ap.Append(nil, &s1ap.S1SetupRequest{
		ENB:          ran.ENBID{PLMN: plmn, Kind: ran.MacroENB, Number: 1},
		SupportedTAs: []s1ap.SupportedTA{{TAC: 1, PLMNs: []ran.PLMN{plmn}}},
	})
	check(t, err)
	conn := p.dial(t, "s1ap", transport.S1AP)
	check(t, conn.Send(request))
	reply, err := conn.Receive()
	check(t, err)
	message, err := s1ap.Unmarshal(reply)
	check(t, err)
	response, ok := message.(*s1ap.S1SetupResponse)
	if !ok {
		t.Fatalf("%s answered S1 Setup with %+v", p.name, message)
	}
	return response
}

func (p *pod) setUpNG(t *testing.T, plmn ran.PLMN) *ngap.NGSetupResponse {
	t.Helper()
	request, err := ngap.Append(nil, &ngap.NGSetupRequest{
		Node:         ngap.NodeOf(ran.SiteID{Kind: ran.GNodeB, PLMN: plmn, Bits: 24, Number: 1}),
		SupportedTAs: []ngap.SupportedTA{{TAC: 1, PLMNs: []ngap.PLMNSlices{{PLMN: plmn, Slices: []ngap.Slice{{SST: 1}}}}}},
	})
	check(t, err)
	conn := p.dial(t, "ngap", transport.NGAP)
	check(t, conn.Send(request))
	reply, err := conn.Receive()
	check(t, err)
	message, err := ngap.Unmarshal(reply)
	check(t, err)
	response, ok := message.(*ngap.NGSetupResponse)
	if !ok {
		t.Fatalf("%s answered NG Setup with %+v", p.name, message)
	}
	return response
}
