# Takes the branches of the templates that the chart's own values files leave out.
image:
  repository: registry.example.com/mimewise
  digest: sha256:0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef
commonLabels: {release: common, cost-centre: "42"}
imagePullSecrets: [{name: pull}]
server:
  logFormat: text
  maxMessageBytes: 16777216
  maxStreamBytes: 68719476736
  maxBufferedBytes: 268435456
  maxConcurrentCalls: 1000000
audit: {location: s3://uploads/a, args: [--policy=avatar], secretName: keys, serviceAccountName: auditor}

policies: |
  [[policy]]
  name = "avatar"
  accept = ["image/png"]

customFormats: |
  [[format]]
  name = "application/vnd.example.ledger"
  signatures = [{ text = "LEDGER1" }]
tls: {secretName: server, clientCaSecretName: authority}
test: {tlsSecretName: client}
service:
  type: LoadBalancer
  ipFamilyPolicy: PreferDualStack
  appProtocol: kubernetes.io/h2c
  annotations: {example.com/internal: "true"}
tracing: {endpoint: "http://127.0.0.1:4317", sampleRatio: 0}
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
  alertLabels: {team: uploads}
  alerts:
    down: {labels: {team: platform}}
    latency: {enabled: false}
grafanaDashboard:
  namespace: monitoring
  annotations: {grafana_folder: Uploads}
podLabels: {team: uploads}
podAnnotations: {example.com/owner: uploads}
extraEnv: [{name: TOKIO_WORKER_THREADS, value: "2"}]
extraVolumes: [{name: scratch, emptyDir: {}}]
extraVolumeMounts: [{name: scratch, mountPath: /scratch}]
extraContainers: [{name: sidecar, image: registry.example.com/sidecar}]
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
