{{- if and (include "rollouts.notifies" .) .Values.workload }}
apiVersion: v1
kind: ConfigMap
metadata: {{- include "rollouts.metadata" (dict "root" . "suffix" "notify") | nindent 2 }}
data:
  targets.yaml: {{ toYaml (dict "targets" .Values.notifications.targets) | quote }}
{{- end }}
