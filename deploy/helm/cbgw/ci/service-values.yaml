# Three replicas for 4G and 5G, each behind a load balancer address of its own, with monitoring.
# It needs the Prometheus operator's CRDs.
image:
  repository: cbgw # docker build -t cbgw:devel .
replicas: 3
mme:
  plmns: ["001-01", "001-001"]
  group: 32769
  firstCode: 200
amf:
  set: 1000
  region: 2
allow:
  cbcs: [west=192.0.2.8/32, east=192.0.2.9/32]
  enodebs: [198.51.100.0/24]
sctp:
  service:
    perReplica:
      - ip: 203.0.113.10
      - ip: 203.0.113.11
      - ip: 203.0.113.12
nats:
  urlSecret: {name: cbgw-nats}
history:
  urlSecret: {name: cbgw-postgres}
inventory:
  volume:
    configMap: {name: cbgw-cells, optional: true}
http:
  tokenSecret: {name: cbgw-http}
config:
  catch-up-window: 2h
  max-enodebs: 1000000
networkPolicy:
  httpFrom:
    - namespaceSelector:
        matchLabels: {kubernetes.io/metadata.name: monitoring}
  egress:
    - to:
        - podSelector: {}
      ports:
        - {port: 4222, protocol: TCP} # NATS
        - {port: 5432, protocol: TCP} # Postgres
serviceMonitor:
  enabled: true
prometheusRule:
  enabled: true
dashboard:
  enabled: true
