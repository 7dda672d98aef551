# gNodeBs that take only one AMF reach it through the proxy. Other sites connect to the replicas.
image:
  repository: cbgw
mme:
  plmns: ["001-01"]
amf:
  set: 1000
allow:
  cbcs: [192.0.2.8/32]
  enodebs: [203.0.113.0/24]
sctp:
  s1ap: {enabled: false}
nats:
  urlSecret: {name: cbgw-nats}
history:
  urlSecret: {name: cbgw-postgres}
proxy:
  image: cbgw:proxy
  allow: [198.51.100.0/24]
  podNetworks: [10.244.0.0/16]
  ngap:
    core: 192.0.2.5:38412
