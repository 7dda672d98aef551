package chart

import (
	"slices"
	"strings"
	"testing"

	monitoring "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	apps "k8s.io/api/apps/v1"
	core "k8s.io/api/core/v1"
	networking "k8s.io/api/networking/v1"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
)

// withoutProxy leaves the gateways' objects.
func (r release) withoutProxy() release {
	return slices.DeleteFunc(r, func(object runtime.Object) bool {
		return object.(meta.Object).GetLabels()["app.kubernetes.io/name"] == "cbgw-proxy"
	})
}

func TestOnlyItsOwnValuesRestartTheProxy(t *testing.T) {
	pod := func(values string) string {
		return only[*apps.Deployment](t, render(t, "proxy", "--set="+values)).Spec.Template.String()
	}
	usual := pod("replicas=2")
	if pod("replicas=3,image.tag=next,config.catch-up-window=2h,allow.enodebs={10.0.0.0/8},podLabels.a=b") != usual {
		t.Error("a change to the gateways restarts the proxy")
	}
	for _, values := range []string{"proxy.image=cbgw:next", "proxy.ngap.core=amf:38412", "proxy.allow={10.0.0.0/8}"} {
		if pod(values) == usual {
			t.Errorf("%s does not take effect", values)
		}
	}
}

func TestTheProxyIsFoundAndAdmitted(t *testing.T) {
	r := render(t, "proxy", "--set=serviceMonitor.enabled=true")
	proxy := only[*apps.Deployment](t, r).Spec.Template.Labels
	for _, service := range all[*core.Service](r) {
		same(t, service.Name+" selects the proxy", selects(service.Spec.Selector, proxy), service.Name == "west-cbgw-proxy-ngap")
	}
	same(t, "it is scraped", selects(only[*monitoring.PodMonitor](t, r).Spec.Selector.MatchLabels, proxy), true)

	var ports []int
	for _, policy := range all[*networking.NetworkPolicy](r) {
		for _, rule := range policy.Spec.Ingress {
			if from := rule.From[0].PodSelector; policy.Name == "west-cbgw" && from != nil && len(from.MatchLabels) > 0 && selects(from.MatchLabels, proxy) {
				ports = append(ports, rule.Ports[0].Port.IntValue())
			}
		}
	}
	same(t, "the gateways' ports that are open to it", ports, []int{38412})

	var settings string
	for _, config := range all[*core.ConfigMap](r) {
		settings += config.Data["proxy.yaml"] + config.Data["west-cbgw-0.yaml"]
	}
	for _, line := range []string{
		`gateway: ["west-cbgw-0.west-cbgw-pods:38412","west-cbgw-1.west-cbgw-pods:38412"]`,
		`enb-allow: ["203.0.113.0/24","10.244.0.0/16"]`,
	} {
		same(t, line, strings.Contains(settings, line), true)
	}
}

func TestAProxyThatCouldNotWorkFailsToRender(t *testing.T) {
	for values, want := range map[string]string{
		"proxy.image=":              "proxy.image is required",
		"proxy.allow=null":          "proxy.allow is required",
		"proxy.podNetworks=null":    "proxy.podNetworks is required",
		"proxy.s1ap.core=mme:36412": "the gateways do not serve s1ap",
		"sctp.mode=multus,sctp.multus.networks[0].name=ran,sctp.multus.networks[0].interface=ng,sctp.sbcap.interfaces={ng},sctp.ngap.interfaces={ng}": "proxy.ngap.gateways is required",
	} {
		if _, err := helm(t, "template", "west", chart, valuesOf("proxy"), "--set="+values); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", values, err, want)
		}
	}
}
