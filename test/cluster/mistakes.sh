# shellcheck shell=bash
# An operator's other mistakes. CI does not run these.

check_says() { grep -E "$1" <<<"$(kubectl get pod cbgw-upgrade-check -o jsonpath='{.status}')"; }

# check_cannot_start REASON FLAG... requires that the check's pod is held up for that reason. It does not wait out Helm's five minutes.
check_cannot_start() {
  local reason=$1 && shift
  refused 'pre-upgrade hooks failed' --timeout 10s "$@"
  await check_says "$reason"
}

# moves RELEASE FLAG... prints what the chart would tell the upgrade's check about the addresses of a release's replicas.
moves() {
  local release=$1 && shift
  helm upgrade "$release" "${chart:?}" --reuse-values --dry-run=server -o json "$@" | python3 -c '
import json, re, sys
hook = next(h["manifest"] for h in json.load(sys.stdin)["hooks"] if "pre-upgrade" in h["events"])
print(*re.findall(r"\"moves\":(\{.*?\})", " ".join(hook.split())))'
}

# would_move RELEASE PATTERN FLAG... requires that the moves have a match.
would_move() {
  local release=$1 pattern=$2 got && shift 2
  got=$(moves "$release" "$@")
  grep -qE "$pattern" <<<"$got" || fail "with '$*' the moves are $got"
}

step "a pool with a CBC and a site"
new_namespace mistakes
start_nats_outside
follow docs/deployment.md "4. Install the chart" >/dev/null
connect_peers

step "a bad setting that is forced through takes one replica, and the other restarts with the settings that it had"
good=$(last_good_revision)
refused 'CATCH_UP_WINDOW' --set config.catch-up-window=30d
upgrade --set config.catch-up-window=30d --set "$(override)" >/dev/null
await has_restarted 1 0
crash 0
await warn 0 0x100
await on_air site 0x100

step "the override does not last, and a rollback mends the pool"
refused 'CATCH_UP_WINDOW' --set config.catch-up-window=30d --set "$(override)"
helm rollback cbgw "$good"
await_pool

step "a wrong Secret, image, node or URL"
refused 'no Secret cbgw-nat with the key url' --set nats.urlSecret.name=cbgw-nat
check_cannot_start ErrImageNeverPull --set image.tag=v1.2.4,image.pullPolicy=Never
check_cannot_start 'node affinity/selector' --set nodeSelector.no=node
check_cannot_start 'Insufficient cpu' --set resources.requests.cpu=100
kubectl create secret generic mistyped --from-literal=url=nats://10.0.0.1:4223
refused 'could not use the pool.s stream' --set nats.urlSecret.name=mistyped
kubectl delete pod cbgw-0
await_pool
still_warns 0x400
for replica in 0 1; do await status_has $replica '"cbcs":\["192'; done

step "a change that would shut the peers out"
refused 'port 29168 becomes port 29169' --set sctp.sbcap.port=29169
refused 'allow.cbcs would not admit it' --set 'allow.cbcs={192.0.2.9/32}'
refused 'allow.enodebs would' --set 'allow.enodebs={192.0.3.0/24}'
refused 'mme.plmns would lose 001-01' --set 'mme.plmns={001-10}'
refused 'would replace every replica at once' --set fullnameOverride=cbgw-new
refused 'from 1Gi to 2Gi' --set journal.persistence.size=2Gi
would_move cbgw '^\{\} \{\}$' --set journal.persistence.size=1024Mi --set-json \
  "sctp.service.perReplica=[{\"ip\": \"$(address 0)\"}, {\"ip\": \"$(address 1)\"}]"
would_move cbgw '^\{\} .*becomes 203.0.113.9' --set-json 'sctp.service.perReplica=[{}, {"ip": "203.0.113.9"}]'
would_move cbgw '^\{\} .*is removed' --set replicas=1
would_move cbgw 'type changes' --set sctp.service.type=ClusterIP
would_move cbgw 'annotations change' --set sctp.service.annotations.pool=other
would_move cbgw '^\{"s1ap":"port 36412 becomes none"\}' --set sctp.s1ap.enabled=false
would_move cbgw 'sctp.mode changes' --set sctp.mode=hostNetwork,nodeSelector.a=b

step "allow-lists that keep the peers restart no pod"
pods=$(kubectl get pods cbgw-{0,1} -o jsonpath='{.items[*].metadata.uid}')
until_accepted upgrade --set 'allow.cbcs={west=192.0.2.8/32},allow.enodebs={192.0.2.0/28}'
for replica in 0 1; do await status_has $replica '"named_cbcs":\{"west"'; done
[[ $(kubectl get pods cbgw-{0,1} -o jsonpath='{.items[*].metadata.uid}') == "$pods" ]] || fail "a pod was replaced"

step "a valid upgrade while one replica is down"
kubectl cordon node
kubectl delete pod cbgw-0
# Only the check's own pod may run on the node.
refused 'cbgw-0 is down' --set config.catch-up-window=2h --set-json 'tolerations=[{"operator": "Exists"}]'
await warn 1 0x500
await on_air site 0x500
kubectl uncordon node
await_pool

step "evaluation mode on the host's network"
kubectl label node node cbgw=true
helm install solo "$chart" -f "$chart/ci/evaluation-values.yaml" --wait >/dev/null --set-string nodeSelector.cbgw=true \
  --set image.repository=registry.example/cbgw,image.tag=v1.2.3,evaluation.embeddedPostgres=false,sctp.mode=hostNetwork,http.tokenSecret.name=cbgw-http
helm test solo >/dev/null
would_move solo '^\{\}$'
would_move solo 'nodeSelector changes' --set nodeSelector.a=b
until_accepted helm upgrade solo "$chart" --reuse-values --set config.catch-up-window=2h --wait
