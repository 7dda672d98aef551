# Two replicas, multihomed towards the eNodeBs, with TLS to NATS and on HTTP.
# It needs Multus, and the Prometheus operator's CRDs.
image:
  repository: cbgw
mme:
  plmns: ["001-01"]
  group: 2
  firstCode: 10
allow:
  cbcs: [192.0.2.8/32]
  enodebs: [198.51.100.0/24, 203.0.113.0/24]
sctp:
  mode: multus
  sbcap:
    interfaces: [sbc]
  s1ap:
    interfaces: [s1a, s1b]
  multus:
    networks:
      - {name: core, interface: sbc}
      - {name: ran-a, interface: s1a}
      - {name: ran-b, interface: s1b}
nats:
  urlSecret: {name: cbgw-nats}
  credentialsSecret: {name: cbgw-nats}
  caSecret: {name: cbgw-nats-tls}
  tlsSecret: {name: cbgw-nats-tls}
history:
  urlSecret: {name: cbgw-postgres}
http:
  tokenSecret: {name: cbgw-http}
  tlsSecret: {name: cbgw-http-tls}
serviceMonitor:
  enabled: true
  tlsConfig:
    serverName: cbgw.example
    ca:
      secret: {name: cbgw-http-tls, key: ca.crt}
