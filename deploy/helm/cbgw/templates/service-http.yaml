# The console and API, on any replica that is ready. A lone replica is reached in any case.
apiVersion: v1
kind: Service
metadata:
  name: {{ include "cbgw.fullname" . }}
  namespace: {{ .Release.Namespace }}
  labels:
    {{- include "cbgw.labels" . | nindent 4 }}
    app.kubernetes.io/component: http
spec:
  publishNotReadyAddresses: {{ eq (int .Values.replicas) 1 }}
  selector:
    {{- include "cbgw.selectorLabels" . | nindent 4 }}
  ports:
    - {name: http, port: {{ .Values.http.port }}, targetPort: http, protocol: TCP}
---
# Every replica, ready or not, by name and for Prometheus.
apiVersion: v1
kind: Service
metadata:
  name: {{ include "cbgw.fullname" . }}-pods
  namespace: {{ .Release.Namespace }}
  labels:
    {{- include "cbgw.labels" . | nindent 4 }}
    app.kubernetes.io/component: pods
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector:
    {{- include "cbgw.selectorLabels" . | nindent 4 }}
  ports:
    - {name: http, port: {{ .Values.http.port }}, targetPort: http, protocol: TCP}
