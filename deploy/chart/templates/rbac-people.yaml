{{- if .Values.rbac.create }}
{{- $viewer := include "rollouts.viewerRules" "" }}
{{- $operator := print $viewer (include "rollouts.operatorRules" "") (include "rollouts.rules" (dict "kinds" "runs" "verbs" "restore" "prefix" "")) }}
{{- $roles := dict
  "viewer" $viewer
  "approver" (print $viewer (include "rollouts.approverRules" ""))
  "operator" $operator
  "restorer" (print $operator (include "rollouts.restoreRules" "") (include "rollouts.eventRules" .)) }}
{{- if .Values.snapshots.read }}
{{- $_ := set $roles "snapshot-reader" (include "rollouts.snapshotRules" "") }}
{{- end }}
{{- range $role, $rules := $roles }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: {{- include "rollouts.metadata" (dict "root" $ "suffix" $role "clusterScoped" true) | nindent 2 }}
rules: {{- $rules }}
{{- end }}
{{- if eq .Values.auth.mode "anonymous" }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata: {{- include "rollouts.metadata" (dict "root" $ "suffix" "anonymous" "clusterScoped" true) | nindent 2 }}
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: ClusterRole
  name: {{ include "rollouts.name" . }}-viewer
subjects:
  - kind: User
    name: fleet-rollouts:anonymous
{{- end }}
{{- end }}
