# shellcheck shell=bash
# The ways back to the last release. CI does not run these.

step "a pool of the last release, with HTTPS"
new_namespace rollback
start_nats_outside
openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=cbgw.example -keyout tls.key -out tls.crt 2>/dev/null
kubectl create secret tls cbgw-tls --cert tls.crt --key tls.key
sed -i 's/^  tokenSecret:.*/&\n  tlsSecret: {name: cbgw-tls}/' values.yaml
install_released
connect_peers

step "an old pod that restarts in a held rollout keeps its settings"
until_accepted upgrade --set journal.persistence.enabled=false,minReadySeconds=3600 --set 'allow.cbcs={west=192.0.2.8/32}'
crash 0
await warn 0 0x100
await on_air site 0x100

step "a rollback to the last release"
helm rollback cbgw 1
await_pool
still_warns 0x200

step "the volumes, and a rollback across that step"
until_accepted follow docs/deployment.md "Giving the journals their volumes"
await_pool
kubectl delete configmap cbgw
helm test cbgw >/dev/null
kubectl delete statefulset cbgw --cascade=orphan
helm rollback cbgw 1
await_pool
still_warns 0x300
