# For Istio 1.26 or later, with the chart installed as `mimewise` in the namespace `uploads`.
# The routes are those of the chart's `policies` value. This has not been applied to a cluster.
apiVersion: networking.istio.io/v1alpha3
kind: EnvoyFilter
metadata:
  name: mimewise
  namespace: istio-system
spec:
  workloadSelector:
    labels: {istio: ingressgateway}
  configPatches:
    - applyTo: HTTP_FILTER
      match:
        context: GATEWAY
        listener:
          filterChain:
            filter:
              name: envoy.filters.network.http_connection_manager
              subFilter: {name: envoy.filters.http.router}
      patch:
        operation: INSERT_BEFORE
        value:
          name: envoy.filters.http.ext_proc
          typed_config:
            "@type": type.googleapis.com/envoy.extensions.filters.http.ext_proc.v3.ExternalProcessor
            grpc_service:
              envoy_grpc:
                cluster_name: outbound|50051||mimewise.uploads.svc.cluster.local
                authority: mimewise.uploads.svc.cluster.local
            # Take this out if the gateway's Envoy is too old to know it, and see docs/envoy.md.
            allow_content_length_header: true
            processing_mode:
              request_header_mode: SEND
              request_body_mode: FULL_DUPLEX_STREAMED
              request_trailer_mode: SEND
              response_header_mode: SEND
              response_body_mode: FULL_DUPLEX_STREAMED
              response_trailer_mode: SEND
