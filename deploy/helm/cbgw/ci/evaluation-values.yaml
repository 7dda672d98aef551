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
  # Whoever is here can broadcast a warning, so name your CBC's pod and not the pod network.
  cbcs: [10.244.0.8/32]
  enodebs: [10.244.0.0/16] # the pod network
sctp:
  service:
    type: ClusterIP
resources:
  requests: {cpu: 100m, memory: 256Mi}
