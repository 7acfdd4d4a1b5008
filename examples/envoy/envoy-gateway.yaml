# For Envoy Gateway 1.5 or later, with the chart installed as `mimewise` in the Gateway's namespace.
# The routes are those of the chart's `policies` value. This has not been applied to a cluster.
apiVersion: gateway.envoyproxy.io/v1alpha1
kind: EnvoyExtensionPolicy
metadata:
  name: mimewise
spec:
  targetRefs:
    - {group: gateway.networking.k8s.io, kind: Gateway, name: my-gateway}
  extProc:
    - backendRefs:
        - {name: mimewise, port: 50051}
      failOpen: false
      processingMode:
        request: {body: FullDuplexStreamed}
        response: {body: FullDuplexStreamed}
