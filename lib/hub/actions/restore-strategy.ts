import { createHash } from 'node:crypto';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { causeOf, isKubeError, isUncertain } from '@/lib/kube/errors';
import { twinOf } from '@/lib/rollouts/kinds';
import type { Run } from '@/lib/rollouts/objects/run';
import type { Ref } from '@/lib/rollouts/ref';
import { RESTORE_LABEL } from '@/lib/rollouts/rollbacks/record';

/** Named after its stages, so that two people with one plan share it, and nobody gets another's. */
export function strategyFor(viewpoint: Viewpoint, run: Ref, stages: object[]) {
  const digest = createHash('sha256').update(JSON.stringify(stages)).digest('hex').slice(0, 8);
  const { group, kind } = twinOf('strategies', run.namespace);
  return {
    apiVersion: `${group}/${viewpoint.resource('strategies', run.namespace)?.version}`,
    kind,
    metadata: {
      name: `${run.name}-${digest}`,
      namespace: run.namespace ?? undefined,
      labels: { [RESTORE_LABEL]: 'true' },
    },
    spec: { stages },
  };
}

export const unlessThere = (error: unknown): void => {
  if (!isKubeError(error, 409)) throw error;
};

/** After a lost reply it is sent again, which at worst finds it there. */
export async function createStrategy(viewpoint: Viewpoint, namespace: string | null, body: object): Promise<void> {
  const create = () => viewpoint.client.json({ ...viewpoint.callFor('strategies', namespace), method: 'POST', body });
  await create()
    .catch((error: unknown) => (isKubeError(error) && isUncertain(error) ? create() : Promise.reject(error)))
    .catch(unlessThere);
}

/** Its failure fails no restore, since the sweep follows. The name shows that it is ours, whatever else a run may name. */
export async function deleteStrategyOf(
  viewpoint: Viewpoint,
  { namespace, name, strategy }: Pick<Run, keyof Ref | 'strategy'>,
): Promise<void> {
  if (!/^-[0-9a-f]{8}$/.test(strategy.replace(name, ''))) return;
  await viewpoint.client
    .json({ ...viewpoint.callFor('strategies', namespace, strategy), method: 'DELETE' })
    .catch((error: unknown) => {
      if (!isKubeError(error)) throw error;
      if (error.status !== 404)
        viewpoint.hub.log.warn({ namespace, strategy, problem: causeOf(error) }, 'strategy not deleted');
    });
}
