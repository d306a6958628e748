{{- if (.Values.policies).enabled }}
{{ .Files.Get "files/crds.yaml" }}
{{- end }}
{{- if (.Values.policies).admission }}
---
{{ .Files.Get "files/admission.yaml" }}
{{- end }}
{{- if and (.Values.metricSources).sources .Values.workload }}
---
apiVersion: v1
kind: ConfigMap
metadata: {{- include "rollouts.metadata" (dict "root" . "suffix" "metric-sources") | nindent 2 }}
data:
  sources.yaml: {{ toYaml (dict "sources" .Values.metricSources.sources) | quote }}
{{- end }}
