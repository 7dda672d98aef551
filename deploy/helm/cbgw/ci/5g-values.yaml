# Two replicas for 5G alone, with their journals on a shared claim that you have made.
image:
  repository: cbgw
mme:
  plmns: ["001-01"]
amf:
  set: 0
  firstPointer: 62
  slice: "200:0x0000aa"
allow:
  cbcs: [192.0.2.8/32]
  enodebs: [198.51.100.0/24]
sctp:
  s1ap: {enabled: false}
nats:
  urlSecret: {name: cbgw-nats}
history:
  urlSecret: {name: cbgw-postgres}
journal:
  existingClaim: cbgw-journals
