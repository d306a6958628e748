{{- if and .Values.workload .Values.podMonitor.enabled }}
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata: {{- include "rollouts.metadata" (dict "root" . "labels" .Values.podMonitor.labels) | nindent 2 }}
spec:
  selector:
    matchLabels: {{- include "rollouts.selector" . | nindent 6 }}
  podMetricsEndpoints:
    - port: ops
{{- end }}
{{- if and .Values.workload .Values.alerts.enabled }}
{{- $alerts := .Values.alerts }}
{{- $home := include "rollouts.home" . }}
{{- $object := "{{ $labels.scope }}/{{ $labels.name }}" }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata: {{- include "rollouts.metadata" (dict "root" . "labels" $alerts.labels) | nindent 2 }}
spec:
  groups:
    - name: fleet-rollouts
      rules:
        - alert: FleetRolloutsApprovalWaiting
          expr: >-
            max by (scope, name, run, stage) (fleet_rollouts_approval_waiting_seconds{ {{- $alerts.selector -}} })
            > {{ mul $alerts.approvalWaitingMinutes 60 }}
          labels: { severity: warning }
          annotations:
            summary: {{ quote "Run {{ $labels.run }} waits for an approval at stage {{ $labels.stage }}." }}
            dashboard_url: {{ print $home "/approvals/" $object | quote }}
        - alert: FleetRolloutsRunStuck
          expr: >-
            max by (scope, name) (fleet_rollouts_run_trouble_seconds{phase="stuck",{{ $alerts.selector }}})
            > {{ mul $alerts.runStuckMinutes 60 }}
          labels: { severity: warning }
          annotations:
            summary: {{ quote "Run {{ $labels.name }} is stuck." }}
            dashboard_url: {{ print $home "/runs/" $object | quote }}
        - alert: FleetRolloutsRunFailed
          expr: >-
            min by (scope, name) (fleet_rollouts_run_trouble_seconds{phase="failed",{{ $alerts.selector }}}) < 3600
          labels: { severity: warning }
          annotations:
            summary: {{ quote "Run {{ $labels.name }} has failed." }}
            dashboard_url: {{ print $home "/runs/" $object | quote }}
        - alert: FleetRolloutsHubLost
          expr: >-
            min(fleet_rollouts_watch_up{ {{- $alerts.selector -}} }) == 0
            or absent(fleet_rollouts_watch_up{ {{- $alerts.selector -}} })
          for: 3m
          labels: { severity: critical }
          annotations:
            summary: The dashboard cannot follow the hub, so its pages and its other alerts are stale.
            dashboard_url: {{ print $home "/runs" | quote }}
        {{- if (.Values.metricSources).sources }}
        - alert: FleetRolloutsMetricSourceDown
          expr: min by (source) (fleet_rollouts_metric_source_up{ {{- $alerts.selector -}} }) == 0
          for: 5m
          labels: { severity: warning }
          annotations:
            summary: {{ quote "The metric source {{ $labels.source }} does not answer, so its checks have no verdict and stop no run." }}
            dashboard_url: {{ print $home "/policies" | quote }}
        {{- end }}
        {{- if include "rollouts.guards" . }}
        - alert: FleetRolloutsNobodyGuards
          expr: max(fleet_rollouts_guard_active{ {{- $alerts.selector -}} }) == 0
          for: 5m
          labels: { severity: warning }
          annotations:
            summary: No replica is the guard, so no policy stops, restores or approves a run. The Lease cannot be used, or the hub lacks the CRD.
            dashboard_url: {{ print $home "/policies" | quote }}
        {{- end }}
        {{- if include "rollouts.records" . }}
        - alert: FleetRolloutsRecordsBehind
          expr: min(fleet_rollouts_records_behind{ {{- $alerts.selector -}} }) > 0
          for: 5m
          labels: { severity: warning }
          annotations:
            summary: Records are not being written, so a run that is deleted with kubectl may be lost. The dashboard's log has the cause.
            dashboard_url: {{ print $home "/history" | quote }}
        {{- end }}
        {{- if include "rollouts.notifies" . }}
        - alert: FleetRolloutsNotificationsFailing
          expr: >-
            min by (target) (fleet_rollouts_notification_target_up{ {{- $alerts.selector -}} }) == 0
            or min by (target) (min_over_time(fleet_rollouts_notifications_queued{ {{- $alerts.selector -}} }[5m]) > 0)
          for: 5m
          labels: { severity: warning }
          annotations:
            summary: {{ quote "The notification target {{ $labels.target }} is down or slow. The dashboard's log has the cause." }}
            dashboard_url: {{ print $home "/approvals" | quote }}
        - alert: FleetRolloutsNotificationsBlind
          expr: max by (resource) (fleet_rollouts_notification_source_up{ {{- $alerts.selector -}} }) == 0
          for: 5m
          labels: { severity: warning }
          annotations:
            summary: {{ quote "No replica can follow {{ $labels.resource }}, so nothing is sent about them. The dashboard's log has the cause." }}
            dashboard_url: {{ print $home "/runs" | quote }}
        - alert: FleetRolloutsNobodyNotifies
          expr: max(fleet_rollouts_notification_sender{ {{- $alerts.selector -}} }) == 0
          for: 5m
          labels: { severity: warning }
          annotations:
            summary: No replica holds the Lease, so no notification is sent. The dashboard's log has the cause.
            dashboard_url: {{ print $home "/approvals" | quote }}
        {{- end }}
{{- end }}
