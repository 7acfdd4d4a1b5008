# The released defaults, as in an operator's own copy, and the two values that a parent chart adds.
global: {}
enabled: true
image:
  repository: mimewise
  tag: ""
  digest: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []
nameOverride: ""
fullnameOverride: ""
replicaCount: 2
server:
  logFormat: json
  logLevel: info
  shutdownDelay: 5s
  drainTimeout: 20s
  maxConnectionAge: 5m
  maxMessageBytes: 16MiB
  maxStreamBytes: 64GiB
  maxBufferedBytes: 256MiB
  maxConcurrentCalls: 4096
  streamIdleTimeout: 60s
listen:
  address: 0.0.0.0
  grpcPort: 50051
  metricsPort: 9464
customFormats: ""
tls:
  secretName: ""
  clientCaSecretName: ""
service:
  type: ClusterIP
  annotations: {}
resources:
  requests:
    cpu: 250m
    memory: 512Mi
  limits:
    memory: 512Mi
autoscaling:
  enabled: false
  minReplicas: 2
  maxReplicas: 10
  targetCPUUtilizationPercentage: 70
  behavior: {}
podDisruptionBudget:
  enabled: true
  maxUnavailable: 1
networkPolicy:
  enabled: false
  grpcFrom:
    - podSelector: {}
  metricsFrom:
    - namespaceSelector: {}
  egress: []
serviceMonitor:
  enabled: false
  labels: {}
  interval: 15s
prometheusRule:
  enabled: false
  labels: {}
  selector: ""
  alerts:
    highRiskContent: {enabled: true, severity: warning, for: 0s, threshold: 0}
    mismatchJump: {enabled: true, severity: warning, for: 10m, threshold: 3}
    errors: {enabled: true, severity: warning, for: 10m, threshold: 0.01}
    refusals: {enabled: true, severity: warning, for: 10m, threshold: 0.05}
    latency: {enabled: true, severity: warning, for: 10m, threshold: 0.5}
    down: {enabled: true, severity: critical, for: 5m}
grafanaDashboard:
  enabled: true
  namespace: ""
  labels:
    grafana_dashboard: "1"
  annotations: {}
test:
  host: ""
  tlsSecretName: ""
podLabels: {}
podAnnotations: {}
extraEnv: []
serviceAccountName: ""
priorityClassName: ""
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 65532
  runAsGroup: 65532
  fsGroup: 65532
  seccompProfile:
    type: RuntimeDefault
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities:
    drop: [ALL]
livenessProbe:
  httpGet: {path: /healthz, port: metrics}
  periodSeconds: 10
  timeoutSeconds: 5
  failureThreshold: 6
readinessProbe:
  httpGet: {path: /readyz, port: metrics}
  periodSeconds: 5
  timeoutSeconds: 3
  failureThreshold: 3
topologySpreadConstraints:
  - {topologyKey: topology.kubernetes.io/zone, maxSkew: 1, whenUnsatisfiable: ScheduleAnyway}
  - {topologyKey: kubernetes.io/hostname, maxSkew: 1, whenUnsatisfiable: ScheduleAnyway}
nodeSelector: {}
tolerations: []
affinity: {}
