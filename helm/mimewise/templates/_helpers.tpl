{{- define "mimewise.name" -}}
{{ .Values.nameOverride | default .Chart.Name | trunc 63 | trimSuffix "-" }}
{{- end }}

{{/* Short enough to take the suffix "-headless" within a DNS label's 63 characters. */}}
{{- define "mimewise.fullname" -}}
{{- $name := include "mimewise.name" . }}
{{- $joined := contains $name .Release.Name | ternary .Release.Name (printf "%s-%s" .Release.Name $name) }}
{{- .Values.fullnameOverride | default $joined | trunc 54 | trimSuffix "-" }}
{{- end }}

{{- define "mimewise.releaseLabels" -}}
app.kubernetes.io/name: {{ include "mimewise.name" . | quote }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{/* The component keeps the test pod out of the Services and the disruption budget. */}}
{{- define "mimewise.selectorLabels" -}}
{{ include "mimewise.releaseLabels" . }}
app.kubernetes.io/component: server
{{- end }}

{{- define "mimewise.labels" -}}
{{ include "mimewise.releaseLabels" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ printf "%s-%s" .Chart.Name .Chart.Version | replace "+" "_" }}
{{- end }}

{{- define "mimewise.image" -}}
{{- with .Values.image }}
{{- .repository }}{{ if .digest }}@{{ .digest }}{{ else }}:{{ .tag | default $.Chart.AppVersion }}{{ end }}
{{- end }}
{{- end }}

{{/* What the server's pods and the test pod have in common. */}}
{{- define "mimewise.podSettings" -}}
automountServiceAccountToken: false
{{- /* Service links would set MIMEWISE_* variables, which is where the binary looks for its flags. */}}
enableServiceLinks: false
securityContext: {{- toYaml .Values.podSecurityContext | nindent 2 }}
{{- range $key := list "imagePullSecrets" "serviceAccountName" "priorityClassName" "nodeSelector" "tolerations" }}
{{- with get $.Values $key }}
{{ toYaml (dict $key .) }}
{{- end }}
{{- end }}
{{- end }}

{{/* A value as a flag takes it. Helm reads numbers as floats, and would print 16777216 as 1.6777216e+07. */}}
{{- define "mimewise.flagValue" -}}
{{ kindIs "string" . | ternary . (int64 .) }}
{{- end }}

{{/* A duration such as 5m, in seconds. */}}
{{- define "mimewise.seconds" -}}
{{ mul (regexFind "^[0-9]+" . | atoi) (get (dict "s" 1 "m" 60 "h" 3600) (regexFind "[smh]$" .)) }}
{{- end }}

{{/* A size (16MiB) or a Kubernetes quantity (1.5Gi, 1G), in bytes. */}}
{{- define "mimewise.bytes" -}}
{{- $text := include "mimewise.flagValue" . | trimSuffix "B" }}
{{- $unit := regexFind "[A-Za-z]*$" $text }}
{{- $units := dict "" 1 "k" 1e3 "M" 1e6 "G" 1e9 "T" 1e12 "Ki" 1024 "Mi" 1048576 "Gi" 1073741824 "Ti" 1099511627776 }}
{{- mulf (trimSuffix $unit $text) (get $units $unit) | int64 }}
{{- end }}

{{/* Stops an install whose pods would be killed for memory before they refused a call. */}}
{{- define "mimewise.checkMemory" -}}
{{- with dig "limits" "memory" "" .Values.resources }}
{{- $budget := $.Values.server.maxBufferedBytes }}
{{- $mebibytes := divf (include "mimewise.bytes" $budget) 1048576 | mulf 1.5 | addf 128 | ceil | int64 }}
{{- if lt (include "mimewise.bytes" . | int64) (mul $mebibytes 1048576) }}
{{- fail (printf "resources.limits.memory must be at least %dMi when server.maxBufferedBytes is %s" $mebibytes (include "mimewise.flagValue" $budget)) }}
{{- end }}
{{- end }}
{{- end }}
