package chart

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"

	monitoring "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	apps "k8s.io/api/apps/v1"
	core "k8s.io/api/core/v1"
	networking "k8s.io/api/networking/v1"
	policy "k8s.io/api/policy/v1"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/util/validation"
)

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %+v, want %+v", what, got, want)
	}
}

func selects(selector, set map[string]string) bool {
	return len(selector) > 0 && labels.SelectorFromSet(selector).Matches(labels.Set(set))
}

func TestExamplesPassLint(t *testing.T) {
	forEachExample(t, func(t *testing.T, example string) {
		if _, err := helm(t, "lint", "--strict", chart, valuesOf(example)); err != nil {
			t.Error(err)
		}
	})
}

func TestPodsAreConfined(t *testing.T) {
	forEachExample(t, func(t *testing.T, example string) {
		r := render(t, example)
		pods := []core.PodSpec{only[*apps.StatefulSet](t, r).Spec.Template.Spec}
		for _, hook := range all[*core.Pod](r) {
			pods = append(pods, hook.Spec)
		}
		for _, pod := range pods {
			same(t, "non-root", pod.SecurityContext.RunAsNonRoot, new(true))
			same(t, "API token", pod.AutomountServiceAccountToken, new(false))
			same(t, "container", pod.Containers[0].SecurityContext, &core.SecurityContext{
				AllowPrivilegeEscalation: new(false),
				ReadOnlyRootFilesystem:   new(true),
				Capabilities:             &core.Capabilities{Drop: []core.Capability{"ALL"}},
			})
		}
	})
}

// The API server accepts a selector that matches nothing.
func TestObjectsFindEachOther(t *testing.T) {
	forEachExample(t, func(t *testing.T, example string) {
		r := render(t, example).withoutProxy()
		set := only[*apps.StatefulSet](t, r)
		pod := set.Spec.Template

		selectors := []*meta.LabelSelector{set.Spec.Selector, pod.Spec.Affinity.PodAntiAffinity.RequiredDuringSchedulingIgnoredDuringExecution[0].LabelSelector}
		if *set.Spec.Replicas > 1 {
			selectors = append(selectors, only[*policy.PodDisruptionBudget](t, r).Spec.Selector)
		}
		if !pod.Spec.HostNetwork {
			selectors = append(selectors, &only[*networking.NetworkPolicy](t, r).Spec.PodSelector)
		}
		for _, selector := range selectors {
			same(t, selector.String()+" selects the pods", selects(selector.MatchLabels, pod.Labels), true)
		}

		services := all[*core.Service](r)
		for _, service := range services {
			for _, port := range service.Spec.Ports {
				same(t, service.Name+" finds port "+port.Name, slices.ContainsFunc(pod.Spec.Containers[0].Ports, func(p core.ContainerPort) bool {
					return p.Name == port.TargetPort.StrVal && p.Protocol == port.Protocol
				}), true)
			}
		}
		for _, monitor := range all[*monitoring.ServiceMonitor](r) {
			var scraped []string
			for _, service := range services {
				if selects(monitor.Spec.Selector.MatchLabels, service.Labels) && selects(service.Spec.Selector, pod.Labels) {
					scraped = append(scraped, service.Name)
				}
			}
			same(t, "services scraped", scraped, []string{set.Spec.ServiceName})
		}
	})
}

func TestEachReplicaHasAServiceOfItsOwn(t *testing.T) {
	var got []string
	for _, service := range all[*core.Service](render(t, "service")) {
		if spec := service.Spec; spec.Ports[0].Protocol == core.ProtocolSCTP {
			got = append(got, spec.Selector[apps.StatefulSetPodNameLabel]+" "+spec.LoadBalancerIP)
			same(t, "sources", spec.LoadBalancerSourceRanges, []string{"192.0.2.8/32", "192.0.2.9/32", "198.51.100.0/24"})
			same(t, "traffic policy", spec.ExternalTrafficPolicy, core.ServiceExternalTrafficPolicyLocal)
			same(t, "routed while not ready", spec.PublishNotReadyAddresses, true)
		}
	}
	same(t, "pods and addresses", got, []string{"west-cbgw-0 203.0.113.10", "west-cbgw-1 203.0.113.11", "west-cbgw-2 203.0.113.12"})
}

func TestOnlyTheInterfacesThatAreOnHavePorts(t *testing.T) {
	for example, want := range map[string]string{"evaluation": "[29168 36412]", "service": "[29168 36412 38412]", "5g": "[29168 38412]"} {
		for _, service := range all[*core.Service](render(t, example)) {
			var ports []int32
			for _, port := range service.Spec.Ports {
				ports = append(ports, port.Port)
			}
			if service.Spec.Ports[0].Protocol == core.ProtocolSCTP {
				same(t, example+": the ports of "+service.Name, fmt.Sprint(ports), want)
			}
		}
	}
}

// A replica without NATS is not ready, and still warns.
func TestReadinessPacesUpgradesAndDoesNothingElse(t *testing.T) {
	forEachExample(t, func(t *testing.T, example string) {
		r := render(t, example, "--set=minReadySeconds=45").withoutProxy()
		set := only[*apps.StatefulSet](t, r)
		container := set.Spec.Template.Spec.Containers[0]
		same(t, "probes that restart", container.StartupProbe.HTTPGet.Path+container.LivenessProbe.HTTPGet.Path, "/healthz/healthz")
		if *set.Spec.Replicas > 1 {
			same(t, "the wait for readiness", container.ReadinessProbe.InitialDelaySeconds, 45)
		}
		for _, service := range all[*core.Service](r) {
			if service.Spec.Ports[0].Protocol == core.ProtocolSCTP || *set.Spec.Replicas == 1 {
				same(t, service.Name+" is routed while not ready", service.Spec.PublishNotReadyAddresses, true)
			}
		}
	})
}

func TestTheJournalHasAHome(t *testing.T) {
	for example, want := range map[string]string{
		"pool": "a claim of 1Gi", "evaluation": "a claim of 5Gi", "5g": "cbgw-journals/$(POD_NAME)",
		"pool --set=journal.persistence.enabled=false": "the pod's",
	} {
		args := strings.Fields(example)
		set := only[*apps.StatefulSet](t, render(t, args[0], args[1:]...))
		pod := set.Spec.Template.Spec
		mounts := pod.Containers[0].VolumeMounts
		mount := mounts[slices.IndexFunc(mounts, func(m core.VolumeMount) bool { return m.MountPath == "/var/lib/cbgw" && !m.ReadOnly })]
		var homes []string
		for _, claim := range set.Spec.VolumeClaimTemplates {
			if claim.Name == mount.Name {
				homes = append(homes, "a claim of "+claim.Spec.Resources.Requests.Storage().String())
			}
		}
		for _, volume := range pod.Volumes {
			switch {
			case volume.Name != mount.Name:
			case volume.PersistentVolumeClaim != nil:
				homes = append(homes, volume.PersistentVolumeClaim.ClaimName+"/"+mount.SubPathExpr)
			case volume.EmptyDir != nil && volume.EmptyDir.SizeLimit == nil:
				homes = append(homes, "the pod's")
			}
		}
		same(t, example, homes, []string{want})
	}
}

func TestThePolicyAdmitsEachPeerToItsOwnPortOnly(t *testing.T) {
	got := map[string][]string{}
	for _, rule := range only[*networking.NetworkPolicy](t, render(t, "service", "--set-json=networkPolicy.httpFrom=[]")).Spec.Ingress {
		port := fmt.Sprint(*rule.Ports[0].Protocol, "/", rule.Ports[0].Port)
		got[port] = nil
		for _, peer := range rule.From {
			if peer.IPBlock != nil {
				got[port] = append(got[port], peer.IPBlock.CIDR)
			} else {
				got[port] = append(got[port], peer.PodSelector.MatchLabels["app.kubernetes.io/name"])
			}
		}
	}
	same(t, "ingress", got, map[string][]string{
		"SCTP/29168": {"192.0.2.8/32", "192.0.2.9/32"}, "SCTP/36412": {"198.51.100.0/24"}, "SCTP/38412": {"198.51.100.0/24"}, "TCP/8080": {"cbgw-hook"},
	})
}

func TestPodsRestartForNewSettingsButNotForScalingOrWhatTheyReload(t *testing.T) {
	pod := func(args ...string) core.PodTemplateSpec {
		return only[*apps.StatefulSet](t, render(t, "multus", args...)).Spec.Template
	}
	before := pod()
	for change, restarts := range map[string]bool{
		"replicas=5": false, "allow.cbcs={west=192.0.2.9/32}": false, "allow.enodebs={10.0.0.0/8}": false, "config.log-level=debug": false,
		"mme.firstCode=50": true, "config.max-cbcs=2": true, "journal.existingClaim=j": true,
	} {
		same(t, change+" restarts the pods", !reflect.DeepEqual(pod("--set="+change), before), restarts)
	}
}

func TestAlertsAndDashboardBelongToTheRelease(t *testing.T) {
	r := render(t, "service", "--set=prometheusRule.disabled={CbgwNoCBC}")
	job := only[*monitoring.ServiceMonitor](t, r).Spec.Endpoints[0].RelabelConfigs[0]
	same(t, "relabelling", job.TargetLabel+"="+*job.Replacement, "job=west-cbgw")

	var alerts []string
	for _, group := range only[*monitoring.PrometheusRule](t, r).Spec.Groups {
		for _, rule := range group.Rules {
			alerts = append(alerts, rule.Alert)
			expr := rule.Expr.String()
			series := strings.Count(expr, "cbgw_") + strings.Count(" "+expr, " up{")
			same(t, "narrowed selectors in "+expr, strings.Count(expr, `{job="west-cbgw",namespace="alerts"`), series)
			same(t, "namespace label", rule.Labels["namespace"], "alerts")
		}
	}
	if slices.Contains(alerts, "CbgwNoCBC") || !slices.Contains(alerts, "CbgwNoENodeBs") {
		t.Errorf("with CbgwNoCBC disabled, the alerts are %v", alerts)
	}
	same(t, "a ConfigMap holds the dashboard", slices.ContainsFunc(all[*core.ConfigMap](r), func(c *core.ConfigMap) bool {
		return c.Labels["grafana_dashboard"] == "1" && json.Valid([]byte(c.Data["cbgw.json"]))
	}), true)
}

func TestAGroupWithEveryAlertDisabledIsLeftOut(t *testing.T) {
	groups := only[*monitoring.PrometheusRule](t, render(t, "service")).Spec.Groups
	var disabled []string
	for _, rule := range groups[0].Rules {
		disabled = append(disabled, rule.Alert)
	}
	rest := render(t, "service", "--set=prometheusRule.disabled={"+strings.Join(disabled, ",")+"}")
	same(t, "groups", only[*monitoring.PrometheusRule](t, rest).Spec.Groups, groups[1:])
}

// With hostNetwork HTTP binds the node's address alone, and a port-forward dials loopback.
func TestNotesGiveAWayToTheConsoleThatWorks(t *testing.T) {
	for example, want := range map[string]string{"host-network": "http://NODE:9168/", "multus": "https://127.0.0.1:8080/"} {
		notes, err := helm(t, "install", "west", chart, "--dry-run=client", valuesOf(example))
		if err != nil {
			t.Fatal(err)
		}
		_, notes, _ = strings.Cut(notes, "NOTES:")
		same(t, example+" gives "+want, strings.Contains(notes, want), true)
		same(t, example+" forwards a port", strings.Contains(notes, "port-forward"), example == "multus")
	}
}

func TestNoExampleAdmitsMoreThanAPairOfCBCs(t *testing.T) {
	for _, example := range []string{"evaluation", "service", "5g"} {
		for _, peer := range only[*networking.NetworkPolicy](t, render(t, example)).Spec.Ingress[0].From {
			same(t, example+" admits only "+peer.IPBlock.CIDR, netip.MustParsePrefix(peer.IPBlock.CIDR).Bits() >= 31, true)
		}
	}
}

func TestLongNamesStayValidAndDistinct(t *testing.T) {
	seen := map[string]bool{}
	for _, service := range all[*core.Service](render(t, "service", "--set=fullnameOverride="+strings.Repeat("x", 70))) {
		if faults := validation.IsDNS1035Label(service.Name); faults != nil || seen[service.Name] {
			t.Errorf("%s: repeated %t, %v", service.Name, seen[service.Name], faults)
		}
		seen[service.Name] = true
	}
}

func TestNotesTellTheCodesAndWhatIsMissing(t *testing.T) {
	notes, err := helm(t, "install", "west", chart, "--dry-run=client", valuesOf("evaluation"), "--set=evaluation.embeddedPostgres=false")
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"west-cbgw-0  MME code 1", "No history is kept", "There is one replica"} {
		same(t, want, strings.Contains(notes, want), true)
	}
}

func TestUnsafeSettingsFailToRender(t *testing.T) {
	for _, test := range []struct{ example, set, want string }{
		{"evaluation", "replicas=2", "would not see each other's warnings"},
		{"evaluation", "nats.urlSecret.name=nats", "uses embedded NATS"},
		{"service", "nats.urlSecret.name=", "nats.urlSecret.name is required"},
		{"service", "config.nats-url=embedded", "config.nats-url is set by the chart"},
		{"service", "config.http-token=x", "config.http-token is set by the chart"},
		{"service", "extraEnv[0].name=CBGW_MME_CODE", "would override the chart"},
		{"service", "history.urlSecret.name=", "history.urlSecret.name is required"},
		{"service", "evaluation.embeddedPostgres=true", "needs evaluation mode"},
		{"service", "image.repository=", "image.repository is required"},
		{"service", "mme.group=null", "could clash with a real MME"},
		{"service", "mme.firstCode=null", "could clash with a real MME"},
		{"service", "mme.firstCode=254", "too few codes"},
		{"5g", "amf.firstPointer=63", "too few pointers"},
		{"5g", "amf.set=null", "no site could be warned"},
		{"5g", "amf.set=1024", "/amf/set"},
		{"5g", "amf.slice=1:000010", "/amf/slice"},
		{"5g", "config.amf-set=1", "config.amf-set is set by the chart"},
		{"5g", "sctp.ngap.port=29168", "must differ"},
		{"5g", "config.replica-index=1", "config.replica-index is set by the chart"},
		{"evaluation", "journal.existingClaim=journals", "choose one of"},
		{"service", "journal.persistence.size=32Mi", "/journal/persistence/size"},
		{"service", "config.cells=other.csv", "config.cells is set by the chart"},
		{"multus", "amf.set=1", "multus needs sctp.ngap.interfaces"},
		{"service", "mme.capacity=1", "send subscribers to cbgw"},
		{"service", "mme.plmns={00101}", "/mme/plmns/0"},
		{"service", "allow.cbcs={0.0.0.0/0}", "anyone there could broadcast"},
		{"service", "allow.cbcs={all=0.0.0.0/0}", "anyone there could broadcast"},
		{"service", "allow.cbcs={::/1}", "anyone there could broadcast"},
		{"service", "allow.enodebs=null", "allow.enodebs are required"},
		{"service", "replicas=4", "one entry for each replica"},
		{"service", "sctp.service.perReplica[1].ip=203.0.113.10", "an address of its own"},
		{"service", "sctp.s1ap.interfaces={a,b}", "multihoming does not survive"},
		{"service", "sctp.s1ap.port=29168", "must differ"},
		{"service", "serviceMonitor.enabled=false", "needs serviceMonitor.enabled"},
		{"service", "prometheusRule.disabled={CbgwNoCbc}", "has CbgwNoCbc, and files/alerts.yaml has no such alert"},
		{"evaluation", "config.postgres-download=https://mirror.example", "config.postgres-download is set by the chart"},
		{"service", "config.catchup-window=1h", "config.catchup-window is not a setting"},
		{"service", "config.catch-up-window=1 hour", `config.catch-up-window cannot be "1 hour"`},
		{"service", "config.max-cbcs=0", "config.max-cbcs cannot be 0"},
		{"pool", "config.copy-to-nr=everywhere", "needs amf.set"},
		{"service", "replicaCount=3", "replicaCount"},
		{"multus", "sctp.s1ap.interfaces={s1c}", "s1c is not in sctp.multus.networks"},
		{"service", "sctp.mode=multus", "multus needs"},
		{"multus", "serviceMonitor.tlsConfig=null", "tlsConfig is required"},
		{"host-network", "http.tokenSecret.name=", "needs http.tokenSecret.name"},
		{"host-network", "nodeSelector=null", "needs a nodeSelector"},
	} {
		t.Run(test.set, func(t *testing.T) {
			t.Parallel()
			_, err := helm(t, "template", "west", chart, valuesOf(test.example), "--set="+test.set)
			if err == nil || !strings.Contains(err.Error(), test.want) {
				t.Errorf("got %v\nwant %s", err, test.want)
			}
		})
	}
}
