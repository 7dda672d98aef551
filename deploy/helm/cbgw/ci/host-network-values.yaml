# Two replicas on two labelled nodes, at the nodes' own addresses, with no history.
image:
  repository: cbgw
mme:
  plmns: ["001-01"]
  group: 0
  firstCode: 0
allow:
  cbcs: [192.0.2.8/32]
  enodebs: [0.0.0.0/0, "::/0"]
sctp:
  mode: hostNetwork
nodeSelector:
  cbgw: "true"
nats:
  urlSecret: {name: cbgw-nats}
history:
  enabled: false
http:
  port: 9168
  tokenSecret: {name: cbgw-http}
extraEnv:
  - {name: GOMEMLIMIT, value: 1800MiB}
