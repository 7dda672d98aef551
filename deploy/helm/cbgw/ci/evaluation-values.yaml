# One replica that needs nothing else, for peers inside the cluster.
image:
  repository: cbgw # docker build --target with-postgres -t cbgw:with-postgres .
  tag: with-postgres
replicas: 1
evaluation:
  enabled: true
  embeddedPostgres: true
mme:
  plmns: ["001-01"]
  group: 2
  firstCode: 1
allow:
  cbcs: [10.244.0.0/16] # the pod network
  enodebs: [10.244.0.0/16]
sctp:
  service:
    type: ClusterIP
resources:
  requests: {cpu: 100m, memory: 256Mi}
