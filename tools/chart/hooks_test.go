package chart

import (
	"slices"
	"strings"
	"testing"

	apps "k8s.io/api/apps/v1"
	core "k8s.io/api/core/v1"
)

// hook returns the pod that Helm runs at an event, or nil.
func (r release) hook(event string) *core.Pod {
	for _, pod := range all[*core.Pod](r) {
		if pod.Annotations["helm.sh/hook"] == event {
			return pod
		}
	}
	return nil
}

func TestTheUpgradeCheckRunsWhatTheReplicasWould(t *testing.T) {
	for _, example := range []string{"service", "host-network", "evaluation"} {
		r := render(t, example)
		replica, check := only[*apps.StatefulSet](t, r).Spec.Template.Spec, r.hook("pre-upgrade").Spec
		settings := func(pod core.PodSpec) []core.EnvVar {
			return slices.DeleteFunc(pod.Containers[0].Env, func(v core.EnvVar) bool { return v.Name == "CBGW_CONFIG" })
		}
		files := func(pod core.PodSpec) []core.Volume {
			return slices.DeleteFunc(pod.Volumes, func(v core.Volume) bool { return slices.Contains([]string{"config", "data", "tmp"}, v.Name) })
		}
		same(t, example+": image", check.Containers[0].Image, replica.Containers[0].Image)
		same(t, example+": settings", settings(check), settings(replica))
		same(t, example+": Secrets and inventory", files(check), files(replica))
		same(t, example+": nodes", check.NodeSelector, replica.NodeSelector)
	}
}

func TestNoHookPassesForAReplica(t *testing.T) {
	r := render(t, "service")
	for _, event := range []string{"pre-upgrade", "test"} {
		same(t, event, selects(only[*apps.StatefulSet](t, r).Spec.Selector.MatchLabels, r.hook(event).Labels), false)
	}
	same(t, "a check before a rollback", r.hook("pre-rollback"), nil)
}

// `helm template` renders revision 1.
func TestANumberSkipsTheCheckOfOneRevision(t *testing.T) {
	for value, skips := range map[string]bool{"false": false, "true": true, "1": true, "2": false} {
		same(t, value, render(t, "pool", "--set=skipUpgradeCheck="+value).hook("pre-upgrade") == nil, skips)
	}
}

// A running pod sees every change to the ConfigMap, and would start with it after a crash.
func TestNoSettingThatNeedsARestartIsInTheConfigMap(t *testing.T) {
	before := only[*core.ConfigMap](t, render(t, "pool"))
	after := only[*core.ConfigMap](t, render(t, "pool", "--set=mme.firstCode=9,mme.plmns={001-02},amf.set=1,config.max-cbcs=2,history.enabled=false"))
	same(t, "the ConfigMap", after.Data, before.Data)
}

func TestADollarInASettingIsNoVariable(t *testing.T) {
	url := settingsOf(t, render(t, "pool", "--set-literal=config.trace-url=http://viewer/$(POD_NAME)/{id}"), 0)["trace-url"]
	same(t, url+" is escaped", strings.Contains(url, "/$$(POD_NAME)/"), true)
}
