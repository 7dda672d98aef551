# docs/deployment.md explains the choices, and ci/ has whole examples.

image:
  # Required. No image is published: build the Dockerfile and push it to your own registry.
  repository: ""
  # The chart's appVersion unless set.
  tag: ""
  # Wins over the tag.
  digest: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []
fullnameOverride: ""

# Each replica is one MME of the pool. Scale with Helm, not kubectl: a pod that
# the chart has given no MME code does not start.
replicas: 2

mme:
  # Required, for NG too, such as ["001-01"].
  plmns: []
  # Required for S1. Write no leading zeros here or below: Helm would read octal.
  group: null
  # Required for S1. Replica N gets firstCode + N. No other MME may have these codes.
  firstCode: null
  # Above 0, sites send subscribers to cbgw, which serves none.
  capacity: 0
  # Confirms that these sites have no subscribers, which permits a capacity above 0.
  noSubscribers: false

# NG, for gNodeBs and ng-eNBs. It shares mme.plmns, mme.capacity and allow.enodebs.
amf:
  # Turns NG on; 0 is a set too. No real AMF may have it.
  set: null
  region: 0
  # Replica N gets firstPointer + N.
  firstPointer: 0
  # SST:SD, in quotes. Empty means the gateway's default.
  slice: ""

# Networks in CIDR form. They go to the gateway, the NetworkPolicy and the load balancers.
# A change restarts no pod.
allow:
  # Required. Any of these addresses can broadcast a warning. A name, as in
  # west=192.0.2.8/32, raises an alert when that CBC is connected to no replica.
  cbcs: []
  # Required: sites of every kind. ["0.0.0.0/0", "::/0"] admits all.
  enodebs: []

sctp:
  # service: a Service for each replica, single-homed.
  # multus: secondary interfaces in the pod.
  # hostNetwork: the node's own interfaces; needs nodeSelector and http.tokenSecret.
  mode: service
  sbcap:
    port: 29168
    # For multus and hostNetwork: bind these interfaces' addresses in place of
    # the pod's address. Several make the endpoint multihomed.
    interfaces: []
  s1ap:
    # false serves NG alone.
    enabled: true
    port: 36412
    interfaces: []
  ngap:
    port: 38412
    interfaces: []
  service:
    # LoadBalancer, or ClusterIP for peers inside the cluster.
    type: LoadBalancer
    loadBalancerClass: ""
    annotations: {}
    # None, or one for each replica, to pin its address:
    #   - ip: 192.0.2.10   # loadBalancerIP, or clusterIP
    #     annotations: {}
    perReplica: []
  multus:
    # NetworkAttachmentDefinitions. Their IPAM must keep a StatefulSet pod's address across restarts.
    #   - {name: ran-a, namespace: networks, interface: s1a}
    networks: []

# For sites that take only one MME or AMF: see docs/proxy.md. A core turns that protocol's proxy on.
# A change here restarts the proxy, which drops its sites. A gateway's upgrade does not.
proxy:
  # Required: a whole reference, with a tag or a digest.
  image: ""
  # Required: the networks of the sites that connect to the proxy.
  allow: []
  # Required: the cluster's pod networks. The gateways admit them as sites; the
  # NetworkPolicy narrows that to the proxy's pods.
  podNetworks: []
  s1ap:
    # The real MME, as HOST:PORT.
    core: ""
    port: 36412
    # The Service's loadBalancerIP or clusterIP, and its annotations.
    ip: ""
    annotations: {}
    # Every replica unless set. Needed with sctp.s1ap.interfaces.
    gateways: []
  ngap:
    core: ""
    port: 38412
    ip: ""
    annotations: {}
    gateways: []
  # LoadBalancer, or ClusterIP for sites inside the cluster.
  serviceType: LoadBalancer
  maxSites: 10000
  maxWarningSize: 8KiB
  resources:
    requests: {cpu: 500m, memory: 128Mi}
    limits: {memory: 1Gi}
  nodeSelector: {}
  tolerations: []
  priorityClassName: ""

nats:
  # Required outside evaluation mode. The key holds the URLs, separated by commas.
  urlSecret: {name: "", key: url}
  credentialsSecret: {name: "", key: user.creds}
  caSecret: {name: "", key: ca.crt}
  # A kubernetes.io/tls Secret with a client certificate.
  tlsSecret: {name: ""}
  # Copies of each stream. 0 means three on a cluster, else one.
  streamReplicas: 0

history:
  enabled: true
  # The key holds a postgres:// URL. Required unless history is off or evaluation mode is on.
  urlSecret: {name: "", key: url}

# Each replica's journal holds the requests that NATS has not confirmed. Without a
# volume it goes with its pod, and a stopped warning can air again. Evaluation mode
# keeps it on its own volume.
journal:
  # A claim for each replica. Kubernetes cannot add or change this in an
  # installed release without a step by hand: see docs/deployment.md.
  persistence:
    enabled: true
    size: 1Gi
    storageClassName: ""
  # In its place, a claim that you have made, with a folder for each replica;
  # ReadWriteMany for several.
  existingClaim: ""

# The list of cells that coverage is measured against. A change restarts nothing.
inventory:
  # Any volume source. A ConfigMap holds about 20,000 cells; make it optional, or
  # its absence keeps the pods from starting:
  #   configMap: {name: cbgw-cells, optional: true}
  volume: {}
  # The CSV file within it.
  file: cells.csv

# One replica with embedded NATS on a volume. Needs replicas: 1.
evaluation:
  enabled: false
  # Keeps the history on that volume too. Needs the Dockerfile's with-postgres
  # image. Without this or history.urlSecret there is no history.
  embeddedPostgres: false
  size: 5Gi
  storageClassName: ""

http:
  port: 8080
  # Guards the API, the console's data and /metrics.
  tokenSecret: {name: "", key: token}
  # A kubernetes.io/tls Secret that turns on HTTPS.
  tlsSecret: {name: ""}

# Further keys of docs/configuration.md, such as catch-up-window. A change replaces
# the pods, unless it is to log-level, standing-cbc or probe-exempt.
config:
  log-format: json

# Such as OTEL_EXPORTER_OTLP_ENDPOINT.
extraEnv: []
extraVolumes: []
extraVolumeMounts: []

# There is no CPU limit, because throttling would delay a warning.
resources:
  requests: {cpu: "1", memory: 1Gi}
  limits: {memory: 2Gi}

# required: never two replicas on a node. preferred: two where there is no other room.
antiAffinity: required
nodeSelector: {}
tolerations: []
priorityClassName: ""
podAnnotations: {}
podLabels: {}
# A replica that has started counts as ready only after this long, so that its
# peers are back before an upgrade or an eviction takes the next. It serves meanwhile.
minReadySeconds: 60

# For mending a broken pool: lets an upgrade through that the chart would refuse.
# A number does so for that revision alone, and true for as long as it is set.
skipUpgradeCheck: false

# Lets one replica at a time be evicted. Left out for a single replica, where it would protect nothing.
podDisruptionBudget:
  enabled: true

# Covers the pod network only, not Multus interfaces or the host's network.
networkPolicy:
  enabled: true
  # Who may reach HTTP, besides the chart's hooks: by default, this namespace. Add Prometheus's.
  httpFrom:
    - podSelector: {}
  # Egress rules for NATS, Postgres and the trace collector; DNS is added. With none, egress is open.
  egress: []

# This and prometheusRule need the Prometheus operator's CRDs.
serviceMonitor:
  enabled: false
  labels: {}
  interval: 15s
  # With http.tlsSecret: how Prometheus verifies the certificate (ca, serverName).
  tlsConfig: {}

# files/alerts.yaml, narrowed to this release. Needs the ServiceMonitor.
prometheusRule:
  enabled: false
  labels: {}
  # Names of alerts to leave out.
  disabled: []

# files/dashboard.json, in a ConfigMap for Grafana's sidecar.
dashboard:
  enabled: false
  labels:
    grafana_dashboard: "1"
