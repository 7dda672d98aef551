# A first pool: two replicas, each with a load balancer address and a volume for its journal.
image:
  repository: registry.example/cbgw
  tag: v1.2.3
mme:
  plmns: ["001-01"]
  group: 2
  firstCode: 1
allow:
  cbcs: [west=192.0.2.8/32]
  enodebs: [198.51.100.0/24]
nats:
  urlSecret: {name: cbgw-nats}
history:
  urlSecret: {name: cbgw-postgres}
http:
  tokenSecret: {name: cbgw-http}
