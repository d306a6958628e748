{{- $lease := include "rollouts.lease" . }}
{{- if and $lease .Values.rbac.create }}
{{- $metadata := include "rollouts.metadata" (dict "root" . "suffix" "notify") | fromYaml }}
{{- $_ := set $metadata "namespace" (dir $lease) }}
{{- $account := dict "kind" "ServiceAccount" "name" (include "rollouts.name" .) "namespace" .Release.Namespace }}
---
# With no spec and no annotation, so that an upgrade leaves its holder and its record alone.
apiVersion: coordination.k8s.io/v1
kind: Lease
metadata: {{- merge (dict "name" (base $lease)) $metadata | toYaml | nindent 2 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata: {{- toYaml $metadata | nindent 2 }}
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    resourceNames: [{{ base $lease | quote }}]
    # The dashboard makes it if it is missing, as under Argo CD, which leaves Leases out.
    verbs: [get, update, create]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata: {{- toYaml $metadata | nindent 2 }}
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: Role
  name: {{ $metadata.name }}
subjects: {{- list (.Values.rbac.subject | default $account) | toYaml | nindent 2 }}
{{- end }}
