# shellcheck shell=bash
# A first install, and the two mistakes that cost most: a bad setting, and an upgrade while a Stop is in a journal.

step "the first install, with helm test before any peer"
new_namespace install
install -D "${NATS_SERVER:?}" images/nats/nats-server
pack-image "$(awk '$1 == "image:" { print $2 }' deploy/nats/kubernetes.yaml)" images/nats '{"Entrypoint": ["/nats-server"]}' 2>/dev/null
follow docs/deployment.md "2. Start NATS"
follow docs/deployment.md "4. Install the chart" | tee installed
for replica in 0 1; do grep -q "cbgw-$replica, version" installed || fail "helm test did not check cbgw-$replica"; done
grep -q '"warnings":\[\]' <(kubectl exec cbgw-0 -- cbgw warnings --json | tr -d ' \n') || fail "helm test left a warning"
kubectl exec cbgw-1 -- cbgw config check | grep -E '^mme-code +2 ' || fail "cbgw-1 does not have the second MME code"

step "a warning through one replica's Service reaches the other's sites"
start_site west 1 1
start_peer gnb emulate gnb --json --gateway "$(address 1):38412"
await has_connected gnb 1
await status_has 0 '"known_sites":2'
# A busy machine may miss the command's own wait for the sites, and typing it again is what a user would do.
await on-node ip netns exec peers env "PATH=$PWD/images/v1.2.3/usr/local/bin" "ADDRESS=$(address 0)" \
  /bin/sh -c "$(as_typed docs/deployment.md "5. Send a test warning")"
for site in west gnb; do await grep 'This is a test' "peers/$site.out"; done

step "a bad setting is refused, and a pod that restarts then still warns"
refused 'config.catchup-window is not a setting' --set config.catchup-window=2h
refused 'CATCH_UP_WINDOW' --set config.catch-up-window=30d
crash 0
start_site east 2 0
await warn 0 0x100
await on_air east 0x100

step "an upgrade is refused while a Stop is in one journal alone"
stopped=0x200 live=0x210
for serial in $stopped $live; do await warn 0 $serial; done
await on_air west $stopped
await status_has 0 '"journalled":0'
kubectl scale statefulset nats --replicas 0
kubectl wait --for=delete --timeout 5m pod/nats-{0,1,2}
# The replica cannot tell the other, so it answers that the Stop has failed. It still keeps it and carries it out.
peer stop --gateway "$(address 0):29168" --radio lte --class monthly-test --serial $stopped --timeout 60s || true
await off_air east $stopped
refused 'cbgw-0 holds 1 request that the stream lacks' --set config.catch-up-window=2h

step "the Stop outlives its pod"
kubectl delete pod cbgw-0
! off_air west $stopped || fail "the other replica had the Stop already, so this would prove nothing"
kubectl scale statefulset nats --replicas 3
await off_air west $stopped
await_pool
start_site late 3 0 1
await on_air late $live
! on_air late $stopped || fail "the stopped warning aired again"
