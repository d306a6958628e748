import { z } from 'zod';
import { freezeSpec } from '@/lib/rollouts/freezes/schema';
import { twinOf, type OwnKind } from '@/lib/rollouts/kinds';
import { recordSpec } from '@/lib/rollouts/records/schema';
import { policySpec } from './schema';

const column = (name: string, jsonPath: string, type = 'string') => ({ name, type, jsonPath });

function crdOf(of: OwnKind, description: string, spec: z.ZodType, columns: ReturnType<typeof column>[]) {
  const { group, kind, plural } = twinOf(of, null);
  const openAPIV3Schema = {
    type: 'object',
    description,
    required: ['spec'],
    properties: { spec: z.toJSONSchema(spec, { target: 'openapi-3.0', io: 'input' }) },
  };
  return {
    apiVersion: 'apiextensions.k8s.io/v1',
    kind: 'CustomResourceDefinition',
    metadata: {
      name: `${plural}.${group}`,
      // Deleting a CRD deletes its objects.
      annotations: { 'helm.sh/resource-policy': 'keep', 'argocd.argoproj.io/sync-options': 'Delete=false,Prune=false' },
    },
    spec: {
      group,
      scope: 'Cluster',
      names: { kind, plural },
      versions: [
        {
          name: 'v1',
          served: true,
          storage: true,
          additionalPrinterColumns: [...columns, column('Age', '.metadata.creationTimestamp', 'date')],
          schema: { openAPIV3Schema },
        },
      ],
    },
  };
}

export const policyCrd = () =>
  crdOf(
    'rolloutPolicies',
    "A team's own checks of its releases, what the dashboard does about them with no person, and the rules for starting and approving. Policies add up: each must be satisfied.",
    policySpec,
    [
      column('When-Unhealthy', '.spec.whenUnhealthy'),
      column('Approve-After', '.spec.approveAfter'),
      column('People', '.spec.approval.people', 'integer'),
    ],
  );

export const freezeCrd = () =>
  crdOf(
    'freezes',
    'A time in which no run is started, resumed or approved. It stops nothing that is under way, and never stands in the way of a stop.',
    freezeSpec,
    [column('From', '.spec.from'), column('Until', '.spec.until'), column('Reason', '.spec.reason')],
  );

export const recordCrd = () =>
  crdOf(
    'records',
    'What is kept of a run that was started, also once it is gone: who released and approved what, and how it ended. It holds no manifest.',
    recordSpec,
    [
      column('Run-Namespace', '.spec.namespace'),
      column('Run', '.spec.name'),
      column('Release', '.spec.versionLabel'),
      column('State', '.spec.state'),
      column('Started', '.spec.startedAt'),
    ],
  );

export const ownCrds = () => [policyCrd(), freezeCrd(), recordCrd()];
