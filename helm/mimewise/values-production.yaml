# For a cluster with the Prometheus Operator and the metrics server. Set image.repository too,
# and tls.secretName unless a service mesh encrypts the traffic.

server:
  shutdownDelay: 10s
  drainTimeout: 60s
  maxBufferedBytes: 512MiB

resources:
  requests:
    cpu: 1
    memory: 1Gi
  limits:
    memory: 1Gi

autoscaling:
  enabled: true
  minReplicas: 3
  maxReplicas: 12
  behavior:
    # A new replica has its share of the traffic only after server.maxConnectionAge.
    scaleUp:
      policies:
        - {type: Percent, value: 100, periodSeconds: 300}

# Only pods in the release's namespace may call. Add other callers to grpcFrom.
networkPolicy:
  enabled: true

serviceMonitor:
  enabled: true

prometheusRule:
  enabled: true
