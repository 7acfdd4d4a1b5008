{{- if .Values.prometheusRule.enabled -}}
{{- if not (or .Values.serviceMonitor.enabled .Values.prometheusRule.selector) }}
{{- fail "prometheusRule needs serviceMonitor.enabled, or a prometheusRule.selector that matches your own scrape job" }}
{{- end }}
{{- $name := include "mimewise.fullname" . }}
{{- $release := .Values.prometheusRule.selector | default (printf "job=%q, namespace=%q" $name .Release.Namespace) }}
{{- $calls := printf "%s, grpc_service=~\"mimewise.+\"" $release -}}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ include "mimewise.fullname" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "mimewise.labels" (list . .Values.prometheusRule.labels) | nindent 4 }}
spec:
  groups:
    - name: mimewise
      rules:
        {{- with .Values.prometheusRule.alerts.highRiskContent }}
        {{- if .enabled }}
        - alert: MimewiseHighRiskContent
          {{- /* A young pod's whole count is taken: increase() misses what came before its first scrape. */}}
          expr: |
            sum by (namespace, job) (
              (
                mimewise_classifications_total{ {{- $release }}, risk="high"}
                and on (namespace, job, instance) time() - process_start_time_seconds{ {{- $release }}} < 600
              )
              or increase(mimewise_classifications_total{ {{- $release }}, risk="high"}[10m])
            ) > {{ .threshold }}
          for: {{ .for }}
          labels: {{- include "mimewise.alertLabels" (list $ .) | nindent 12 }}
          annotations:
            summary: Content of HIGH risk was seen.
            description: The log lines "high-risk content" give the request IDs.
        {{- end }}
        {{- end }}
        {{- with .Values.prometheusRule.alerts.mismatchJump }}
        {{- if .enabled }}
        - alert: MimewiseMismatchJump
          {{- /* The floors of 1% and of 10 files keep a few strays from counting as a jump. */}}
          expr: |
            sum by (namespace, job) (rate(mimewise_classifications_total{ {{- $release }}, agreement="conflict"}[10m]))
            / sum by (namespace, job) (rate(mimewise_classifications_total{ {{- $release }}}[10m]))
            > {{ .threshold }} * clamp_min(
              sum by (namespace, job) (rate(mimewise_classifications_total{ {{- $release }}, agreement="conflict"}[6h] offset 1h))
              / clamp_min(sum by (namespace, job) (rate(mimewise_classifications_total{ {{- $release }}}[6h] offset 1h)), 1e-9),
              0.01
            )
            and sum by (namespace, job) (increase(mimewise_classifications_total{ {{- $release }}, agreement="conflict"}[10m])) >= 10
          for: {{ .for }}
          labels: {{- include "mimewise.alertLabels" (list $ .) | nindent 12 }}
          annotations:
            summary: Far more labels are false than usual.
            description: '{{ "{{ $value | humanizePercentage }}" }} of files are mislabelled. The dashboard lists the pairs.'
        {{- end }}
        {{- end }}
        {{- with .Values.prometheusRule.alerts.refusalJump }}
        {{- if .enabled }}
        - alert: MimewiseRefusalJump
          expr: |
            sum by (namespace, job, policy) (rate(mimewise_decisions_total{ {{- $release }}, outcome="refused"}[10m]))
            / sum by (namespace, job, policy) (rate(mimewise_decisions_total{ {{- $release }}}[10m]))
            > {{ .threshold }} * clamp_min(
              sum by (namespace, job, policy) (rate(mimewise_decisions_total{ {{- $release }}, outcome="refused"}[6h] offset 1h))
              / clamp_min(sum by (namespace, job, policy) (rate(mimewise_decisions_total{ {{- $release }}}[6h] offset 1h)), 1e-9),
              0.01
            )
            and sum by (namespace, job, policy) (increase(mimewise_decisions_total{ {{- $release }}, outcome="refused"}[10m])) >= 10
          for: {{ .for }}
          labels: {{- include "mimewise.alertLabels" (list $ .) | nindent 12 }}
          annotations:
            summary: Far more files are refused than usual.
            description: '{{ "{{ $value | humanizePercentage }}" }} of files are refused. The dashboard lists the causes.'
        {{- end }}
        {{- end }}
        {{- with .Values.prometheusRule.alerts.errors }}
        {{- if .enabled }}
        - alert: MimewiseErrors
          expr: |
            sum by (namespace, job) (rate(grpc_server_handled_total{ {{- $calls }}, grpc_code=~"Internal|Unknown|Unavailable|DataLoss"}[5m]))
            / sum by (namespace, job) (rate(grpc_server_handled_total{ {{- $calls }}}[5m]))
            > {{ .threshold }}
          for: {{ .for }}
          labels: {{- include "mimewise.alertLabels" (list $ .) | nindent 12 }}
          annotations:
            summary: Calls are failing.
            description: '{{ "{{ $value | humanizePercentage }}" }} of calls fail. The log lines "call failed" give the cause.'
        {{- end }}
        {{- end }}
        {{- with .Values.prometheusRule.alerts.refusals }}
        {{- if .enabled }}
        - alert: MimewiseRefusals
          expr: |
            sum by (namespace, job) (rate(grpc_server_handled_total{ {{- $calls }}, grpc_code="ResourceExhausted"}[5m]))
            / sum by (namespace, job) (rate(grpc_server_handled_total{ {{- $calls }}}[5m]))
            > {{ .threshold }}
          for: {{ .for }}
          labels: {{- include "mimewise.alertLabels" (list $ .) | nindent 12 }}
          annotations:
            summary: Calls are being refused at a limit.
            description: '{{ "{{ $value | humanizePercentage }}" }} of calls are refused. The log lines "call failed" name the limit.'
        {{- end }}
        {{- end }}
        {{- with .Values.prometheusRule.alerts.latency }}
        {{- if .enabled }}
        - alert: MimewiseLatency
          {{- /* The other calls take as long as their uploads and documents are large. */}}
          expr: |
            histogram_quantile(0.99, sum by (namespace, job, le) (
              rate(grpc_server_handling_seconds_bucket{ {{- $calls }}, grpc_method=~"Sniff|ParseMimeType|ClassifyScript"}[5m])
            )) > {{ .threshold }}
          for: {{ .for }}
          labels: {{- include "mimewise.alertLabels" (list $ .) | nindent 12 }}
          annotations:
            summary: Short calls are slow.
            description: 'The 99th percentile is {{ "{{ $value | humanizeDuration }}" }}. Check CPU use and the spread of calls over replicas.'
        {{- end }}
        {{- end }}
        {{- with .Values.prometheusRule.alerts.down }}
        {{- if .enabled }}
        - alert: MimewiseDown
          expr: absent(mimewise_build_info{ {{- $release }}})
          for: {{ .for }}
          labels: {{- include "mimewise.alertLabels" (list $ .) | nindent 12 }}
          annotations:
            summary: No replica answers a scrape.
            description: Either no pod is running, or Prometheus cannot reach the metrics port.
        {{- end }}
        {{- end }}
{{- end }}
