{{- define "rollouts.name" -}}
{{- if contains .Chart.Name .Release.Name }}{{ .Release.Name }}{{ else }}{{ printf "%s-%s" .Release.Name .Chart.Name | trunc 63 | trimSuffix "-" }}{{ end -}}
{{- end }}

{{- define "rollouts.selector" -}}
app.kubernetes.io/name: {{ .Chart.Name }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{/* Takes the root, and optionally a suffix for the name, further labels, and whether it is cluster-scoped. */}}
{{- define "rollouts.metadata" -}}
name: {{ include "rollouts.name" .root }}{{ with .suffix }}-{{ . }}{{ end }}
{{- if not .clusterScoped }}
namespace: {{ .root.Release.Namespace | quote }}
{{- end }}
labels:
  {{- include "rollouts.selector" .root | nindent 2 }}
  app.kubernetes.io/managed-by: {{ .root.Release.Service }}
  {{- with .labels }}{{ toYaml . | nindent 2 }}{{ end }}
{{- end }}

{{- define "rollouts.basePath" -}}
{{ .Values.basePath | default (urlParse .Values.publicUrl).path | trimSuffix "/" }}
{{- end }}

{{- define "rollouts.home" -}}
{{- $url := urlParse .Values.publicUrl -}}
{{ $url.scheme }}://{{ $url.host }}{{ include "rollouts.basePath" . }}
{{- end }}

{{/* `helm upgrade --reuse-values` brings no default for a value that is newer than the installed chart. */}}
{{- define "rollouts.routed" -}}
{{ if (.Values.httpRoute).enabled }}true{{ end }}
{{- end }}

{{- define "rollouts.notifies" -}}
{{ if (.Values.notifications).enabled }}true{{ end }}
{{- end }}

{{- define "rollouts.guards" -}}
{{ if (.Values.guard).enabled }}true{{ end }}
{{- end }}

{{/* Whether the hub has records, as far as the values tell. */}}
{{- define "rollouts.hasRecords" -}}
{{ if or (.Values.records).enabled (.Values.policies).enabled }}true{{ end }}
{{- end }}

{{/* Whether this dashboard writes them. */}}
{{- define "rollouts.records" -}}
{{ if and (include "rollouts.hasRecords" .) (not .Values.readOnly) (ne (toString (.Values.records).enabled) "false") }}true{{ end }}
{{- end }}

{{/* The Lease as NAMESPACE/NAME, or nothing where there is nothing to lead. */}}
{{- define "rollouts.lease" -}}
{{ if or (include "rollouts.notifies" .) (include "rollouts.guards" .) (include "rollouts.records" .) }}{{ (.Values.notifications).lease | default (printf "%s/%s-notify" .Release.Namespace (include "rollouts.name" .)) }}{{ end }}
{{- end }}

{{/* The variables that the metric sources name, with spaces between them. */}}
{{- define "rollouts.sourceVariables" -}}
{{- $names := list }}
{{- range (.Values.metricSources).sources }}
{{- $names = concat $names (list .urlEnv .bearerTokenEnv (.basic).passwordEnv (.oauth2).clientSecretEnv) (values (.headersEnv | default dict)) }}
{{- end }}
{{- compact $names | uniq | sortAlpha | join " " }}
{{- end }}

{{/* A map as KEY=VALUE, with commas between several. */}}
{{- define "rollouts.pairs" -}}
{{ $pairs := list }}{{ range $key, $value := . }}{{ $pairs = append $pairs (print $key "=" $value) }}{{ end }}{{ join "," $pairs }}
{{- end }}

{{- define "rollouts.query" -}}
{{ $pairs := list }}{{ range $key, $value := . }}{{ $pairs = append $pairs (print (urlquery $key) "=" (urlquery $value)) }}{{ end }}{{ join "&" $pairs }}
{{- end }}

{{/* RBAC rules. Takes kinds (of the table below), verbs, and optionally a subresource. */}}
{{- define "rollouts.rules" -}}
{{- $table := dict
  "runs" (list "placement.kubernetes-fleet.io" "clusterstagedupdateruns" "stagedupdateruns")
  "approvals" (list "placement.kubernetes-fleet.io" "clusterapprovalrequests" "approvalrequests")
  "strategies" (list "placement.kubernetes-fleet.io" "clusterstagedupdatestrategies" "stagedupdatestrategies")
  "placements" (list "placement.kubernetes-fleet.io" "clusterresourceplacements" "resourceplacements")
  "policies" (list "placement.kubernetes-fleet.io" "clusterschedulingpolicysnapshots" "schedulingpolicysnapshots")
  "bindings" (list "placement.kubernetes-fleet.io" "clusterresourcebindings" "resourcebindings")
  "snapshots" (list "placement.kubernetes-fleet.io" "clusterresourcesnapshots" "resourcesnapshots")
  "overrides" (list "placement.kubernetes-fleet.io" "clusterresourceoverridesnapshots" "resourceoverridesnapshots")
  "clusters" (list "cluster.kubernetes-fleet.io" "memberclusters")
  "trackers" (list "autoapprove.kubernetes-fleet.io" "clusterstagedworkloadtrackers" "stagedworkloadtrackers")
  "reports" (list "autoapprove.kubernetes-fleet.io" "metriccollectorreports")
  "rolloutPolicies" (list "fleet-rollouts.internal" "rolloutpolicies")
  "freezes" (list "fleet-rollouts.internal" "rolloutfreezes")
  "records" (list "fleet-rollouts.internal" "rolloutrecords") -}}
{{- range $kind := splitList " " .kinds }}
- apiGroups: [{{ first (get $table $kind) }}]
  resources:
    {{- range rest (get $table $kind) }}
    - {{ . }}{{ with $.subresource }}/{{ . }}{{ end }}
    {{- end }}
  verbs:
    {{- range splitList " " $.verbs }}
    - {{ $.prefix }}{{ . }}
    {{- end }}
{{- end }}
{{- end }}

{{- define "rollouts.viewerRules" -}}
{{ include "rollouts.rules" (dict "kinds" "runs approvals strategies placements policies bindings clusters trackers reports rolloutPolicies freezes" "verbs" "get list" "prefix" .) }}
{{- end }}

{{- define "rollouts.snapshotRules" -}}
{{ include "rollouts.rules" (dict "kinds" "snapshots overrides" "verbs" "get list" "prefix" .) }}
{{- end }}

{{- define "rollouts.approverRules" -}}
{{ include "rollouts.rules" (dict "kinds" "approvals" "subresource" "status" "verbs" "patch" "prefix" .) }}
{{- end }}

{{- define "rollouts.operatorRules" -}}
{{ include "rollouts.approverRules" . }}
{{- include "rollouts.rules" (dict "kinds" "runs" "verbs" "create patch delete" "prefix" .) }}
{{- end }}

{{/* What a restore writes besides runs. */}}
{{- define "rollouts.restoreRules" -}}
{{ include "rollouts.rules" (dict "kinds" "strategies" "verbs" "create delete" "prefix" .) }}
{{- end }}

{{- define "rollouts.freezeRules" -}}
{{ include "rollouts.rules" (dict "kinds" "freezes" "verbs" "create delete" "prefix" .) }}
{{- end }}

{{- define "rollouts.overrideRules" -}}
{{ include "rollouts.rules" (dict "kinds" "rolloutPolicies freezes" "verbs" "override" "prefix" "") }}
{{- end }}

{{- define "rollouts.eventRules" }}
- apiGroups: ['']
  resources: [events]
  verbs: [create]
{{- end }}
