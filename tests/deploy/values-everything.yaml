# Takes the branches of the templates that the chart's own values files leave out.
image:
  repository: registry.example.com/mimewise
  digest: sha256:0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef
imagePullSecrets: [{name: pull}]
server:
  logFormat: text
  maxMessageBytes: 16777216
  maxStreamBytes: 68719476736
  maxBufferedBytes: 268435456
  maxConcurrentCalls: 1000000
customFormats: |
  [[format]]
  name = "application/vnd.example.ledger"
  signatures = [{ text = "LEDGER1" }]
tls: {secretName: server, clientCaSecretName: authority}
test: {tlsSecretName: client}
service:
  type: LoadBalancer
  annotations: {example.com/internal: "true"}
resources:
  limits: {memory: 0.5Gi}
podDisruptionBudget: {maxUnavailable: 25%}
networkPolicy:
  enabled: true
  grpcFrom: []
  metricsFrom: []
  egress: [{ports: [{port: 53, protocol: UDP}]}]
serviceMonitor:
  enabled: true
  labels: {release: monitoring}
prometheusRule:
  enabled: true
  labels: {release: monitoring}
  selector: job="sniffers"
  alerts:
    latency: {enabled: false}
grafanaDashboard:
  namespace: monitoring
  annotations: {grafana_folder: Uploads}
podLabels: {team: uploads}
podAnnotations: {example.com/owner: uploads}
extraEnv: [{name: TOKIO_WORKER_THREADS, value: "2"}]
serviceAccountName: sniffer
priorityClassName: important
topologySpreadConstraints:
  - {topologyKey: rack, maxSkew: 2, whenUnsatisfiable: DoNotSchedule, labelSelector: {matchLabels: {team: uploads}}}
nodeSelector: {kubernetes.io/os: linux}
tolerations: [{key: dedicated, operator: Exists}]
affinity:
  nodeAffinity:
    requiredDuringSchedulingIgnoredDuringExecution:
      nodeSelectorTerms: [{matchExpressions: [{key: pool, operator: Exists}]}]
