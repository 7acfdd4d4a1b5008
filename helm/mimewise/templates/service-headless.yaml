apiVersion: v1
kind: Service
metadata:
  name: {{ include "mimewise.fullname" . }}-headless
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "mimewise.labels" . | nindent 4 }}
    app.kubernetes.io/component: headless
spec:
  clusterIP: None
  selector:
    {{- include "mimewise.selectorLabels" . | nindent 4 }}
  ports:
    - name: grpc
      port: {{ .Values.listen.grpcPort }}
      targetPort: grpc
      appProtocol: {{ if .Values.tls.secretName }}tls{{ else }}grpc{{ end }}
    - name: metrics
      port: {{ .Values.listen.metricsPort }}
      targetPort: metrics
      appProtocol: http
