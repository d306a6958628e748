import type { Family, Served } from './kinds';

// Short CRDs in our own words. They describe the fields that the dashboard uses, and keep all others.

type Schema = Record<string, unknown>;

const text = (description: string, more: Schema = {}): Schema => ({ type: 'string', description, ...more });
const integer = (description: string): Schema => ({ type: 'integer', description });
const list = (description: string, items: Schema): Schema => ({ type: 'array', description, items });
const object = (description: string, properties?: Record<string, Schema>, more: Schema = {}): Schema => ({
  type: 'object',
  description,
  properties,
  'x-kubernetes-preserve-unknown-fields': true,
  ...more,
});

const rules = (...pairs: [rule: string, message: string][]) => ({
  'x-kubernetes-validations': pairs.map(([rule, message]) => ({ rule, message })),
});
const fixed = (description: string) => text(description, rules(['self == oldSelf', 'it cannot be changed later']));

const conditions = list('What the hub has observed, one entry per type.', object('One observation.'));

/** The two hubs that the simulator can play. */
export type HubRelease = 'v0.3.1' | 'main';

// Clients tell the two by how this begins.
const WAIT_PATTERNS = { 'v0.3.1': '^0|([0-9.]+[hms])+$', main: '^(?:[0-9.]+[hms])+$' };

const gates = (description: string, release?: HubRelease) =>
  list(
    description,
    object('One gate.', {
      type: text('Approval waits for a person or an add-on. TimedWait waits for a fixed time.', {
        enum: ['Approval', 'TimedWait'],
      }),
      waitTime: text(
        "How long a TimedWait lasts, such as 30m or 1h30m. It counts from when the stage's clusters are done, and starts again when the run is stopped.",
        { pattern: release && WAIT_PATTERNS[release] },
      ),
    }),
  );

const stages = (release?: HubRelease) =>
  list(
    'The stages, in the order in which they run. Every scheduled cluster must match exactly one.',
    object('One stage.', {
      name: text('The name of the stage, unique in the strategy.'),
      labelSelector: object(
        'Selects member clusters by their labels. Without it the stage has no cluster; an empty one selects all.',
      ),
      sortingLabelKey: text(
        'A label whose integer value orders the clusters of the stage, lowest first. Without it they go by name.',
      ),
      maxConcurrency: {
        description:
          'How many clusters of the stage are updated at a time. It is a number, or a percentage that is rounded down to no less than one.',
        'x-kubernetes-int-or-string': true,
        default: 1,
      },
      beforeStageTasks: gates(
        'The gate before the first cluster is updated. Only an Approval may stand here.',
        release,
      ),
      afterStageTasks: gates(
        'The gates after the last cluster is updated. An Approval and a TimedWait run side by side.',
        release,
      ),
    }),
  );

const applyStrategy = object('How the resources are applied on each cluster.', {
  type: text(
    'ClientSideApply and ServerSideApply change the cluster. ReportDiff changes nothing, and only reports differences.',
    {
      enum: ['ClientSideApply', 'ServerSideApply', 'ReportDiff'],
    },
  ),
});

const runSpec = object(
  'What to roll out, and how.',
  {
    placementName: fixed('The placement whose resources are rolled out. Its strategy type must be External.'),
    stagedRolloutStrategyName: fixed('The strategy that gives the stages. The run keeps a copy of it.'),
    resourceSnapshotIndex: fixed('The version to roll out. Without it, the hub takes a snapshot of its content.'),
    state: text(
      'What the run should do.\nInitialize: work out the stages, then wait.\nRun: start or resume.\nStop: let the clusters in flight finish, then wait.',
      { enum: ['Initialize', 'Run', 'Stop'], default: 'Initialize' },
    ),
  },
  {
    required: ['placementName', 'stagedRolloutStrategyName'],
    ...rules(
      ["oldSelf.state != 'Initialize' || self.state != 'Stop'", 'a run that was never started cannot be stopped'],
      ["oldSelf.state == 'Initialize' || self.state != 'Initialize'", 'a run cannot go back to Initialize'],
    ),
  },
);

const schemas = (release?: HubRelease): Record<Family, Schema> => ({
  StagedUpdateRun: object('One rollout of one version of a placement, stage by stage.', {
    spec: runSpec,
    status: object('How far the run has come.', {
      conditions,
      resourceSnapshotIndexUsed: text('The version that the run really uses.'),
      appliedStrategy: applyStrategy,
      stagedUpdateStrategySnapshot: object('The strategy as it was when the run was initialized.', {
        stages: stages(release),
      }),
      stagesStatus: list('The clusters, gates and conditions of each stage.', object('One stage.')),
      deletionStageStatus: object(
        'The last step, which removes the resources from clusters that are no longer selected.',
      ),
    }),
  }),
  StagedUpdateStrategy: object('Stages and gates that runs can use.', {
    spec: object('The plan.', { stages: stages(release) }),
  }),
  ApprovalRequest: object('An open or passed approval gate of a run. The hub makes it.', {
    spec: object('The gate.', {
      parentStageRollout: text('The name of the run.'),
      targetStage: text('The name of the stage.'),
    }),
    status: object("To approve, add the condition Approved with the request's own generation.", { conditions }),
  }),
  ResourcePlacement: object('Which resources of the hub go to which clusters.', {
    spec: object('The choice of resources and clusters.', {
      policy: object('Which clusters are picked. Changing it fails every unfinished run.'),
      strategy: object('How changes spread.', {
        type: text('External leaves that to runs. RollingUpdate needs none.'),
        applyStrategy,
      }),
    }),
    status: object('What each cluster has.', {
      placementStatuses: list('Version, failures and drift per cluster.', object('One cluster.')),
    }),
  }),
  ResourceSnapshot: object("One version of a placement's resources, or a part of it. It can hold Secrets.", {
    spec: object('The content.', { selectedResources: list('The manifests.', object('One manifest.')) }),
  }),
  ResourceOverrideSnapshot: object('One revision of an override, which patches manifests for some clusters.', {
    spec: object('The revision.', {
      overrideSpec: object('What it selects, and its rules. It can hold Secret values.'),
    }),
  }),
  SchedulingPolicySnapshot: object("One revision of a placement's policy, with the scheduler's decisions."),
  ResourceBinding: object('Ties a placement to one cluster, and names the version that the cluster should have.'),
  MemberCluster: object('A cluster of the fleet. Its labels decide its stage.', {
    spec: object('How it joins.', { heartbeatPeriodSeconds: integer('How often its agent reports.') }),
  }),
  StagedWorkloadTracker: object(
    'The workloads that must be healthy before the add-on approves the run of the same name.',
    {
      workloads: list(
        'The tracked workloads.',
        object('One workload.', { healthyReplicas: integer('How many healthy pods each cluster needs.') }),
      ),
    },
  ),
  MetricCollectorReport: object('The health of every pod on one cluster, for one stage of a run.'),
});

/** Without a release, it shows none. */
export function crdOf({ group, version, kind, plural, namespaced, family }: Served, release?: HubRelease) {
  return {
    apiVersion: 'apiextensions.k8s.io/v1',
    kind: 'CustomResourceDefinition',
    metadata: { name: `${plural}.${group}` },
    spec: {
      group,
      scope: namespaced ? 'Namespaced' : 'Cluster',
      names: { kind, plural },
      versions: [
        {
          name: version,
          served: true,
          storage: true,
          subresources: { status: {} },
          schema: { openAPIV3Schema: schemas(release)[family] },
        },
      ],
    },
  };
}
