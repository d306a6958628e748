apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: rolloutpolicies.fleet-rollouts.internal
  annotations:
    helm.sh/resource-policy: keep
    argocd.argoproj.io/sync-options: Delete=false,Prune=false
spec:
  group: fleet-rollouts.internal
  scope: Cluster
  names:
    kind: RolloutPolicy
    plural: rolloutpolicies
  versions:
    - name: v1
      served: true
      storage: true
      additionalPrinterColumns:
        - name: When-Unhealthy
          type: string
          jsonPath: .spec.whenUnhealthy
        - name: Approve-After
          type: string
          jsonPath: .spec.approveAfter
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
      schema:
        openAPIV3Schema:
          type: object
          description: 'A team''s own checks of its releases, and what the dashboard does about them with no person. Policies add up: each must be satisfied.'
          required:
            - spec
          properties:
            spec:
              type: object
              properties:
                placements:
                  description: The placements that it applies to, each as NAME (in any scope), SCOPE/NAME or SCOPE/*. A scope is a namespace, or _ for cluster-scoped placements. Without it, all are meant.
                  minItems: 1
                  maxItems: 500
                  type: array
                  items:
                    type: string
                    maxLength: 317
                    pattern: ^(((_|[a-z0-9]([a-z0-9-]*[a-z0-9])?)\/)?[a-z0-9]([a-z0-9.-]*[a-z0-9])?|(_|[a-z0-9]([a-z0-9-]*[a-z0-9])?)\/\*)$
                checks:
                  description: What must hold on each cluster that a run has updated.
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - name
                  maxItems: 20
                  type: array
                  items:
                    type: object
                    properties:
                      name:
                        type: string
                        maxLength: 63
                        pattern: ^[A-Za-z0-9][A-Za-z0-9_. -]*$
                        description: What pages and messages call it, such as errors.
                      source:
                        type: string
                        minLength: 1
                        maxLength: 63
                        description: The name of a source in the dashboard's --metric-sources.
                      query:
                        type: string
                        minLength: 1
                        maxLength: 4000
                        description: PromQL that gives one series for each cluster. Within quotes, $placement and $namespace are filled in with the placement's name and namespace, as text.
                      min:
                        description: The lowest value that is healthy.
                        type: number
                      max:
                        description: The highest value that is healthy.
                        type: number
                      warmUp:
                        default: 1m
                        description: For how long after a cluster's update its samples do not count.
                        type: string
                        maxLength: 30
                        pattern: ^([0-9]+(\.[0-9]+)?(ms|s|m|h))+$
                        x-kubernetes-validations:
                          - rule: duration(self) <= duration('24h')
                            message: must be a duration of at most 24h, such as 90s or 2m
                      for:
                        default: 2m
                        description: For how long all samples must be within the bounds to be healthy, or outside them to be unhealthy.
                        type: string
                        maxLength: 30
                        pattern: ^([0-9]+(\.[0-9]+)?(ms|s|m|h))+$
                        x-kubernetes-validations:
                          - rule: duration(self) <= duration('1h')
                            message: must be a duration of at most 1h, such as 90s or 2m
                    required:
                      - name
                      - source
                      - query
                    description: One metric, with its bounds.
                    x-kubernetes-validations:
                      - rule: has(self.min) || has(self.max)
                        message: a check needs min, max or both
                      - rule: '!has(self.min) || !has(self.max) || self.min <= self.max'
                        message: a check has a min that is above its max
                whenUnhealthy:
                  default: Warn
                  description: What the guard does when one of these checks fails, or an updated cluster has been down for two minutes. Warn does nothing, Stop stops the run, and Restore also brings back the last good version where that is safe.
                  type: string
                  enum:
                    - Warn
                    - Stop
                    - Restore
                approveAfter:
                  description: Has the guard approve a gate once every check has been healthy for this long on every updated cluster. Without it, a person approves.
                  type: string
                  maxLength: 30
                  pattern: ^([0-9]+(\.[0-9]+)?(ms|s|m|h))+$
                  x-kubernetes-validations:
                    - rule: duration(self) <= duration('24h')
                      message: must be a duration of at most 24h, such as 90s or 2m
              description: What it applies to, what is checked, and what follows from that.
