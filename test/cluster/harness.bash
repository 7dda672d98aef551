# What the suites share. scripts/cluster-test sources this, and then each suite, beside a running cluster.
# Every wait has a limit that only a fault reaches.

root=${root:?} work=$CLUSTER_DIR/test
chart=deploy/helm/cbgw
patience=300

step() { echo "== $*, at $SECONDS s"; }
fail() { echo "FAILED: $*" >&2 && exit 1; }

await() {
  local deadline=$((SECONDS + patience))
  until "$@" &>"$work/awaited"; do
    ((SECONDS < deadline)) || fail "gave up on: $*: $(cat "$work/awaited")"
    sleep 1
  done
}

report_failure() {
  local status=$? pod
  ((status != 0)) || return 0
  set +e
  kubectl get pods,persistentvolumeclaims
  kubectl get events --field-selector type=Warning | tail -n 15
  for pod in $(kubectl get pods -o name); do echo "-- $pod" && kubectl logs --tail 15 "$pod"; done
  tail -n 5 "$work"/peers/*.out
} >&2

# as_typed FILE HEADING prints the first block of commands under a heading of the docs.
as_typed() {
  awk -v heading="$2" '/^#+ / && !inside { here = substr($0, index($0, " ") + 1) == heading }
    inside && /^```/ { exit } inside { print } here && /^```sh/ { inside = 1 }' "$root/$1" | grep .
}

# follow FILE HEADING runs them.
follow() {
  local commands
  commands=$(as_typed "$@") || fail "$1 has no commands under $2"
  timeout $((3 * patience)) bash -euo pipefail -c "$commands"
}

# pack_cbgw TAG BINARY stands in for the Dockerfile, since there is no engine to build it.
pack_cbgw() {
  local image=$work/images/$1
  install -D "$2" "$image/usr/local/bin/cbgw"
  install -d -o 65532 -g 65532 "$image"/{tmp,var/lib/cbgw}
  pack-image "registry.example/cbgw:$1" "$image" \
    '{"User": "65532:65532", "Env": ["XDG_STATE_HOME=/var/lib"], "Entrypoint": ["/usr/local/bin/cbgw"], "Cmd": ["serve"]}' 2>/dev/null
}

start_postgres() {
  local programs data
  programs=$(printf '%s\n' /usr/lib/postgresql/*/bin | sort -V | tail -n 1)
  [[ -x $programs/initdb ]] || fail "Postgres is not installed"
  chmod a+x "$CLUSTER_DIR"
  data=$CLUSTER_DIR/postgres && install -d -o postgres "$data"
  (
    cd "$data" || exit
    runuser -u postgres -- "$programs/initdb" --no-sync --auth=trust . >/dev/null
    printf 'host all postgres 10.0.0.1/32 trust\nhost cbgw cbgw all scram-sha-256\n' >pg_hba.conf
    runuser -u postgres -- "$programs/pg_ctl" -D . -l log -t $patience -o "-h 10.0.0.1 -k '' -F" start >/dev/null
  )
  export PGHOST=10.0.0.1 PGUSER=postgres
}

set_up() {
  trap report_failure EXIT
  mkdir -p "$work/peers" && cd "$work" || exit
  ln -s "$root/deploy" deploy
  pack_cbgw v1.2.3 "$CBGW_TEST_BINARY"
  start_postgres
}

# new_namespace NAME ends what the last suite left, and makes a database and values.yaml.
new_namespace() {
  end_peers
  kubectl delete statefulsets --all --wait=false >/dev/null
  kubectl create namespace "$1"
  kubectl config set-context --current --namespace "$1"
  await kubectl get serviceaccount default
  psql -q -d postgres -c 'DROP DATABASE IF EXISTS cbgw WITH (FORCE)' -c 'DROP ROLE IF EXISTS cbgw' 2>/dev/null

  follow docs/deployment.md "3. Make a database"
  # Every peer is at 192.0.2.8, and there is one small node. The last release takes no name for a CBC.
  sed 's|198.51.100.0/24|192.0.2.0/24|; s|west=||' "$chart/ci/pool-values.yaml" - >values.yaml <<END
amf: {set: 1}
antiAffinity: preferred
minReadySeconds: 0
resources:
  requests: {cpu: 100m, memory: 128Mi}
END
}

# start_nats_outside runs one server beside the cluster, which is quicker and spares the node's one core.
start_nats_outside() {
  [[ -z ${nats:-} ]] || { kill "$nats" && wait "$nats"; } || true
  "$NATS_SERVER" --addr 10.0.0.1 --jetstream --store_dir "$(mktemp -d -p "$work")" &>peers/nats.out &
  nats=$!
  kubectl create secret generic cbgw-nats --from-literal=url=nats://10.0.0.1:4222
}

# install_released installs the last release's chart and image.
install_released() {
  if [[ ! -d released ]]; then
    mkdir released && git -C "$root" archive "$(cat "$root/.ci/released"):$chart" | tar -x -C released
    pack_cbgw released "$CBGW_TEST_RELEASED_BINARY"
  fi
  kubectl create secret generic cbgw-http --from-literal=token=token-for-the-test
  helm install cbgw ./released -f values.yaml --set image.tag=released --wait >/dev/null
}

# address N prints the load balancer's address of a replica.
address() { kubectl get service "cbgw-$1" -o jsonpath='{.status.loadBalancer.ingress[0].ip}' | grep .; }

# peer ARG... runs cbgw outside the cluster.
peer() { on-node ip netns exec peers "$work/images/v1.2.3/usr/local/bin/cbgw" "$@"; }

# start_peer NAME ARG... runs cbgw outside the cluster until end_peers, with its output in peers/NAME.out.
start_peer() {
  local name=$1 && shift
  # shellcheck disable=SC2016
  on-node sh -c 'echo $$ >"$0" && exec "$@"' "peers/$name.pid" \
    ip netns exec peers "$work/images/v1.2.3/usr/local/bin/cbgw" "$@" &>"peers/$name.out" &
  await test -s "peers/$name.pid"
}

end_peers() {
  local file
  for file in peers/*.pid; do
    [[ ! -f $file ]] || { on-node sh -c "kill $(cat "$file")" && rm "$file"; }
  done
}

# start_site NAME NUMBER REPLICA... connects an eNodeB to some replicas.
start_site() {
  local name=$1 number=$2 replica gateways=() && shift 2
  for replica; do gateways+=(--gateway "$(address "$replica"):36412"); done
  start_peer "$name" emulate enb --json --enb "001-01:macro:$number" "${gateways[@]}"
  await has_connected "$name" $#
}

# connect_peers gives both replicas a site and a CBC that stays connected.
connect_peers() {
  local replica
  start_site site 1 0 1
  for replica in 0 1; do
    start_peer "cbc-$replica" emulate cbc --gateway "$(address $replica):29168"
    await grep "Connected to" "peers/cbc-$replica.out"
  done
}

has_connected() { (($(grep -c '"event":"connected"' "peers/$1.out") >= $2)); }

# on_air SITE SERIAL and off_air SITE SERIAL succeed if the site has started, or has ended, that warning.
on_air() { grep '"event":"on_air"' "peers/$1.out" | grep -q "\"serial_number\":$(($2))\b"; }
off_air() { grep '"event":"off_air"' "peers/$1.out" | grep -q "\"serial_number\":$(($2))\b"; }

# send_to REPLICA SERIAL [FLAG...] has a replica accept a warning.
send_to() {
  local replica=$1 serial=$2 && shift 2
  peer send --gateway "$(address "$replica"):29168" --radio lte --serial "$serial" --wait 0 --text "Test $serial." "$@"
}

# warn REPLICA SERIAL sends one that never ends, so a site that is slow to return still gets it.
warn() { send_to "$1" "$2" --count 0; }

# still_warns SERIAL requires that each replica takes a warning, and that the site gets both.
still_warns() {
  local replica
  for replica in 0 1; do
    await warn $replica $(($1 + 16 * replica))
    await on_air site $(($1 + 16 * replica))
  done
}

# status_has REPLICA PATTERN succeeds if the replica's status, in JSON, has a match.
status_has() { grep -qE "$2" <<<"$(kubectl exec "cbgw-$1" -- cbgw status --json | tr -d ' \n')"; }

upgrade() { helm upgrade cbgw "$chart" -f values.yaml "$@"; }

# until_accepted COMMAND... repeats an upgrade that is refused because a replica is not ready, which a busy machine can cause.
until_accepted() {
  local deadline=$((SECONDS + patience))
  until "$@" &>refusal; do
    grep 'is not ready' refusal && ((SECONDS < deadline)) || fail "$*: $(cat refusal)"
  done
}

# installed prints what identifies the pool's pods, and the state of each object that an upgrade may change.
installed() {
  kubectl get pods -l app.kubernetes.io/name=cbgw -o jsonpath='{.items[*].metadata.uid}'
  kubectl get statefulsets,configmaps,services,networkpolicies -l app.kubernetes.io/name=cbgw -o jsonpath='{.items[*].spec}{.items[*].data}'
}

# refused REASON [FLAG...] requires that an upgrade fails for that reason, and changes nothing. Helm's output stays in the file "refusal".
refused() {
  local reason=$1 before && shift
  before=$(installed)
  ! upgrade "$@" &>refusal || fail "the upgrade with '$*' went through"
  grep -qE "$reason" refusal || fail "the refusal of '$*' lacks '$reason': $(cat refusal)"
  [[ $(installed) == "$before" ]] || fail "the refused upgrade with '$*' changed something"
  grep -E -m1 "$reason" refusal
}

# override prints the value that the last refusal named.
override() { grep -oE -m1 'skipUpgradeCheck=[0-9]+' refusal; }

last_good_revision() { helm history cbgw | awk -F '\t' '$3 ~ /^deployed/ { print $1 + 0 }'; }

restarts() { kubectl get pod "cbgw-$1" -o jsonpath='{.status.containerStatuses[0].restartCount}'; }
has_restarted() { (($(restarts "$1") > $2)); }
is_ready() { kubectl wait --for=condition=Ready --timeout=0 "pod/cbgw-$1"; }

# crash N kills a replica's process, and waits until the kubelet has started it again.
crash() {
  local before container
  before=$(restarts "$1")
  container=$(kubectl get pod "cbgw-$1" -o jsonpath='{.status.containerStatuses[0].containerID}')
  on-node ctr -n k8s.io task kill --signal KILL "${container#containerd://}"
  await has_restarted "$1" "$before"
}

await_pool() {
  kubectl rollout status statefulset cbgw --timeout ${patience}s >/dev/null
  await is_ready 0
  await is_ready 1
}
