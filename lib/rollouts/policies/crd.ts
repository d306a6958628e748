import { z } from 'zod';
import { twinOf } from '@/lib/rollouts/kinds';
import { toYaml } from '@/lib/rollouts/manifests/yaml';
import { policySpec } from './schema';

export function policyCrd() {
  const { group, kind, plural } = twinOf('rolloutPolicies', null);
  const openAPIV3Schema = {
    type: 'object',
    description:
      "A team's own checks of its releases, and what the dashboard does about them with no person. Policies add up: each must be satisfied.",
    required: ['spec'],
    properties: { spec: z.toJSONSchema(policySpec, { target: 'openapi-3.0', io: 'input' }) },
  };
  const column = (name: string, jsonPath: string, type = 'string') => ({ name, type, jsonPath });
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
          additionalPrinterColumns: [
            column('When-Unhealthy', '.spec.whenUnhealthy'),
            column('Approve-After', '.spec.approveAfter'),
            column('Age', '.metadata.creationTimestamp', 'date'),
          ],
          schema: { openAPIV3Schema },
        },
      ],
    },
  };
}

export const crdsText = (): string => toYaml(policyCrd());
