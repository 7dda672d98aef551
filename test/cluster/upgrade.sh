# shellcheck shell=bash
# From the last release's chart and image to these, by the changelog's steps, under a stream of warnings.

# stream_warnings sends until the file "enough" exists, and lists each warning's serial number in "accepted".
# Like a CBC, it turns to the other replica when one fails. "dark" lists those that both failed to take at first.
stream_warnings() {
  local number serial
  for ((number = 1; ; number++)); do
    [[ ! -e enough ]] || return 0
    serial=$((number << 4))
    warn_by_either "$number" "$serial" &>>peers/stream.out || { echo "$serial" >>dark && await warn_by_either "$number" "$serial"; }
    echo "$serial" >>accepted
    sleep 0.5
  done
}

warn_by_either() {
  send_to $(($1 % 2)) "$2" --period 2 --count 1 --timeout 2s || send_to $((($1 + 1) % 2)) "$2" --period 2 --count 1 --timeout 60s
}

has_accepted() { (($(wc -l <accepted) >= $1)); }

step "the last release's install"
new_namespace upgrade
start_nats_outside
# Long enough for the site to return to a new pod.
sed -i 's/^minReadySeconds:.*/minReadySeconds: 10/' values.yaml
install_released
connect_peers
touch accepted dark
stream_warnings &
streaming=$!
await has_accepted 3

step "an upgrade that skips the step for the volumes is refused"
refused 'Giving the journals their volumes'

step "the rolling upgrade"
until_accepted follow CHANGELOG.md "Chart and alerts"
await_pool
echo "$(wc -l <accepted) warnings so far"

step "the step for the volumes"
until_accepted follow docs/deployment.md "Giving the journals their volumes"
await_pool
await has_accepted $(($(wc -l <accepted) + 3))
touch enough
wait $streaming

for replica in 0 1; do
  pod=$(kubectl get pod "cbgw-$replica" -o jsonpath='{.spec.containers[0].image} {.spec.volumes[*].persistentVolumeClaim.claimName}')
  [[ $pod == "registry.example/cbgw:v1.2.3 data-cbgw-$replica" ]] || fail "cbgw-$replica has $pod"
done
while read -r serial; do await on_air site "$serial"; done <accepted
[[ ! -s dark ]] || fail "neither replica took $(wc -l <dark) of the warnings"
echo "all $(wc -l <accepted) warnings went on air"
helm test cbgw >/dev/null
