{{- with .Values.audit }}
{{- if .location -}}
apiVersion: batch/v1
kind: Job
metadata:
  {{- /* A Job cannot be changed, so other settings make another one. */}}
  name: {{ include "mimewise.fullname" $ | trunc 44 | trimSuffix "-" }}-audit-{{ list . (include "mimewise.image" $) (include "mimewise.podSettings" $) $.Values.securityContext $.Values.commonLabels (empty $.Values.policies) (empty $.Values.customFormats) | toJson | sha256sum | trunc 6 }}
  namespace: {{ $.Release.Namespace | quote }}
  labels:
    {{- include "mimewise.labels" (list $) | nindent 4 }}
spec:
  completionMode: Indexed
  completions: {{ int .shards }}
  parallelism: {{ .parallelism | default .shards | int }}
  # A pod exits 2 if any object could not be read, which must neither stop the others nor repeat its work.
  backoffLimitPerIndex: 0
  template:
    metadata:
      labels:
        {{- merge (include "mimewise.releaseLabels" $ | fromYaml) (dict "app.kubernetes.io/component" "audit") ($.Values.commonLabels | default dict) | toYaml | nindent 8 }}
    spec:
      {{- $pod := include "mimewise.podSettings" $ | fromYaml }}
      {{- with .serviceAccountName }}
      {{- $_ := set $pod "serviceAccountName" . }}
      {{- end }}
      {{- toYaml $pod | nindent 6 }}
      restartPolicy: Never
      {{- $files := dict }}
      {{- if $.Values.customFormats }}{{ $_ := set $files "formats" true }}{{ end }}
      {{- if $.Values.policies }}{{ $_ := set $files "policies" true }}{{ end }}
      containers:
        - name: audit
          image: {{ include "mimewise.image" $ | quote }}
          imagePullPolicy: {{ $.Values.image.pullPolicy }}
          args:
            - audit
            - {{ quote .location }}
            - --json
            - --shard=$(SHARD)/{{ int .shards }}
            {{- range $name, $_ := $files }}
            - --{{ $name }}=/etc/mimewise/{{ $name }}/{{ $name }}.toml
            {{- end }}
            {{- range .args }}
            - {{ quote . }}
            {{- end }}
          env:
            - name: SHARD
              valueFrom:
                fieldRef:
                  fieldPath: metadata.annotations['batch.kubernetes.io/job-completion-index']
          {{- with .secretName }}
          envFrom:
            - secretRef:
                name: {{ quote . }}
          {{- end }}
          resources: {{- toYaml .resources | nindent 12 }}
          securityContext: {{- toYaml $.Values.securityContext | nindent 12 }}
      {{- if $files }}
          volumeMounts:
            {{- range $name, $_ := $files }}
            - {name: {{ $name }}, mountPath: /etc/mimewise/{{ $name }}, readOnly: true}
            {{- end }}
      volumes:
        {{- range $name, $_ := $files }}
        - name: {{ $name }}
          configMap:
            name: {{ include "mimewise.fullname" $ }}-{{ $name }}
        {{- end }}
      {{- end }}
{{- end }}
{{- end }}
