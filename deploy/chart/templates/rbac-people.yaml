{{- if .Values.rbac.create }}
{{- $viewer := include "rollouts.viewerRules" "" }}
{{- /* kubectl reads a subresource before it patches it. */}}
{{- $forKubectl := include "rollouts.rules" (dict "kinds" "approvals" "subresource" "status" "verbs" "get" "prefix" "") }}
{{- $operator := print $viewer $forKubectl (include "rollouts.operatorRules" "") (include "rollouts.rules" (dict "kinds" "runs" "verbs" "restore" "prefix" "")) }}
{{- $roles := dict
  "viewer" $viewer
  "approver" (print $viewer $forKubectl (include "rollouts.approverRules" ""))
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
