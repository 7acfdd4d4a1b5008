{{- include "mimewise.checkMemory" . -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ include "mimewise.fullname" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "mimewise.labels" . | nindent 4 }}
spec:
  {{- if not .Values.autoscaling.enabled }}
  replicas: {{ .Values.replicaCount }}
  {{- end }}
  strategy:
    rollingUpdate:
      maxUnavailable: 0
  selector:
    matchLabels:
      {{- include "mimewise.selectorLabels" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- merge (include "mimewise.selectorLabels" . | fromYaml) .Values.podLabels | toYaml | nindent 8 }}
      annotations:
        checksum/formats: {{ sha256sum .Values.customFormats | quote }}
        {{- with .Values.podAnnotations }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
    spec:
      {{- include "mimewise.podSettings" . | nindent 6 }}
      {{- with .Values.server }}
      terminationGracePeriodSeconds: {{ add (include "mimewise.seconds" .shutdownDelay) (include "mimewise.seconds" .drainTimeout) 5 }}
      {{- end }}
      containers:
        - name: mimewise
          image: {{ include "mimewise.image" . | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          args:
            - serve
            {{- with .Values.listen }}
            {{- $host := contains ":" .address | ternary (printf "[%s]" .address) .address }}
            - --listen={{ $host }}:{{ .grpcPort }}
            - --metrics-listen={{ $host }}:{{ .metricsPort }}
            {{- end }}
            {{- range $name, $value := .Values.server }}
            - --{{ kebabcase $name }}={{ include "mimewise.flagValue" $value }}
            {{- end }}
            {{- if .Values.customFormats }}
            - --formats=/etc/mimewise/formats/formats.toml
            {{- end }}
            {{- if .Values.tls.secretName }}
            - --tls-cert=/etc/mimewise/tls/tls.crt
            - --tls-key=/etc/mimewise/tls/tls.key
            {{- end }}
            {{- if .Values.tls.clientCaSecretName }}
            - --tls-client-ca=/etc/mimewise/client-ca/ca.crt
            {{- end }}
          {{- with .Values.extraEnv }}
          env: {{- toYaml . | nindent 12 }}
          {{- end }}
          ports:
            - name: grpc
              containerPort: {{ .Values.listen.grpcPort }}
            - name: metrics
              containerPort: {{ .Values.listen.metricsPort }}
          {{- pick .Values "livenessProbe" "readinessProbe" "resources" "securityContext" | toYaml | nindent 10 }}
          terminationMessagePolicy: FallbackToLogsOnError
      {{- if or .Values.customFormats .Values.tls.secretName }}
          {{- /* Whole directories, because a file mounted by subPath never sees a renewed Secret. */}}
          volumeMounts:
            {{- if .Values.customFormats }}
            - {name: formats, mountPath: /etc/mimewise/formats, readOnly: true}
            {{- end }}
            {{- if .Values.tls.secretName }}
            - {name: tls, mountPath: /etc/mimewise/tls, readOnly: true}
            {{- end }}
            {{- if .Values.tls.clientCaSecretName }}
            - {name: client-ca, mountPath: /etc/mimewise/client-ca, readOnly: true}
            {{- end }}
      volumes:
        {{- if .Values.customFormats }}
        - name: formats
          configMap:
            name: {{ include "mimewise.fullname" . }}-formats
        {{- end }}
        {{- with .Values.tls.secretName }}
        - name: tls
          secret:
            secretName: {{ quote . }}
            defaultMode: 288 # 0440
        {{- end }}
        {{- with .Values.tls.clientCaSecretName }}
        - name: client-ca
          secret:
            secretName: {{ quote . }}
            items:
              - {key: ca.crt, path: ca.crt}
        {{- end }}
      {{- end }}
      {{- with .Values.affinity }}
      affinity: {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- with .Values.topologySpreadConstraints }}
      topologySpreadConstraints:
        {{- $ownPods := dict "matchLabels" (include "mimewise.selectorLabels" $ | fromYaml) }}
        {{- range . }}
        - {{ set (deepCopy .) "labelSelector" (.labelSelector | default $ownPods) | toYaml | indent 10 | trim }}
        {{- end }}
      {{- end }}
