apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: fleet-rollouts-strategies
spec:
  failurePolicy: Ignore
  paramKind:
    apiVersion: fleet-rollouts.internal/v1
    kind: RolloutPolicy
  matchConstraints:
    resourceRules:
      - apiGroups:
          - placement.kubernetes-fleet.io
        apiVersions:
          - '*'
        operations:
          - CREATE
          - UPDATE
        resources:
          - clusterstagedupdateruns
          - stagedupdateruns
  matchConditions:
    - name: starts
      expression: object.spec.?state.orValue('Run') == 'Run' && (oldObject == null || oldObject.spec.?state.orValue('Run') != 'Run')
    - name: applies
      expression: has(params.spec.strategies)
    - name: is-meant
      expression: '!has(params.spec.placements) || [has(object.metadata.namespace) ? object.metadata.namespace : ''_''].exists(scope, params.spec.placements.exists(each, each in [string(object.spec.placementName), scope + ''/'' + object.spec.placementName, scope + ''/*'']))'
  variables:
    - name: isExempt
      expression: authorizer.requestResource.check('restore').allowed() || authorizer.group('fleet-rollouts.internal').resource('rolloutpolicies').name(params.metadata.name).check('override').allowed()
  validations:
    - expression: object.spec.?stagedRolloutStrategyName.orValue('') in params.spec.strategies || variables.isExempt
      messageExpression: '''Policy '' + params.metadata.name + '' allows only these strategies: '' + params.spec.strategies.join('', '') + ''.'''
      reason: Forbidden
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: fleet-rollouts-strategies
spec:
  policyName: fleet-rollouts-strategies
  validationActions:
    - Deny
  paramRef:
    selector: {}
    parameterNotFoundAction: Allow
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: fleet-rollouts-freezes
spec:
  failurePolicy: Ignore
  paramKind:
    apiVersion: fleet-rollouts.internal/v1
    kind: RolloutFreeze
  matchConstraints:
    resourceRules:
      - apiGroups:
          - placement.kubernetes-fleet.io
        apiVersions:
          - '*'
        operations:
          - CREATE
          - UPDATE
        resources:
          - clusterstagedupdateruns
          - stagedupdateruns
  matchConditions:
    - name: starts
      expression: object.spec.?state.orValue('Run') == 'Run' && (oldObject == null || oldObject.spec.?state.orValue('Run') != 'Run')
    - name: applies
      expression: '!has(params.spec.clusters)'
    - name: is-meant
      expression: '!has(params.spec.placements) || [has(object.metadata.namespace) ? object.metadata.namespace : ''_''].exists(scope, params.spec.placements.exists(each, each in [string(object.spec.placementName), scope + ''/'' + object.spec.placementName, scope + ''/*'']))'
  variables:
    - name: isExempt
      expression: authorizer.requestResource.check('restore').allowed() || authorizer.group('fleet-rollouts.internal').resource('rolloutfreezes').name(params.metadata.name).check('override').allowed()
    - name: times
      expression: 'oldObject == null ? [timestamp(object.metadata.creationTimestamp)] : object.metadata.?managedFields.orValue([]) .filter(entry, has(entry.time) && entry.?fieldsV1[?''f:spec''][?''f:state''].hasValue()).map(entry, timestamp(entry.time))'
    - name: zone
      expression: params.spec.timeZone
    - name: windows
      expression: params.spec.weekly.map(window, [window.from, window.until].map(edge, 'SunMonTueWedThuFriSat'.indexOf(edge.substring(0, 3)) / 3 * 1440 + int(edge.substring(4, 6)) * 60 + int(edge.substring(7))))
    - name: isOn
      expression: variables.times.exists(time, (!has(params.spec.from) || timestamp(params.spec.from) <= time) && (!has(params.spec.until) || time < timestamp(params.spec.until)) && (!has(params.spec.weekly) || [time.getDayOfWeek(variables.zone) * 1440 + time.getHours(variables.zone) * 60 + time.getMinutes(variables.zone)].exists(clock, variables.windows.exists(edges, (clock - edges[0] + 10080) % 10080 < (edges[1] - edges[0] + 10080) % 10080))))
    - name: wasOver
      expression: has(params.spec.until) && timestamp(params.spec.until) <= timestamp(object.metadata.creationTimestamp)
  validations:
    - expression: size(variables.times) > 0 || variables.wasOver || variables.isExempt
      messageExpression: '''Freeze '' + params.metadata.name + '' may be on: the time of this write is not known, since the run has no managedFields. Set its state with kubectl apply --server-side.'''
      reason: Forbidden
    - expression: '!variables.isOn || variables.isExempt'
      messageExpression: '''Freeze '' + params.metadata.name + '' is on: '' + params.spec.reason.replace(''\n'', '' '').trim()'
      reason: Forbidden
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: fleet-rollouts-freezes
spec:
  policyName: fleet-rollouts-freezes
  validationActions:
    - Deny
  paramRef:
    selector: {}
    parameterNotFoundAction: Allow
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: fleet-rollouts-freeze-zones
spec:
  failurePolicy: Fail
  matchConstraints:
    resourceRules:
      - apiGroups:
          - fleet-rollouts.internal
        apiVersions:
          - '*'
        operations:
          - CREATE
          - UPDATE
        resources:
          - rolloutfreezes
  validations:
    - expression: '!has(object.spec.timeZone) || timestamp(''2000-01-01T00:00:00Z'').getHours(object.spec.timeZone) >= 0'
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: fleet-rollouts-freeze-zones
spec:
  policyName: fleet-rollouts-freeze-zones
  validationActions:
    - Deny
