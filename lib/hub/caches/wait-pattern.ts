import { z } from 'zod';
import type { KubeClient } from '@/lib/kube/client';
import { crdPath, type ApiResource } from '@/lib/kube/discovery';
import { isKubeError } from '@/lib/kube/errors';
import { recordAt } from '@/lib/rollouts/manifests/manifests';
import { isRecord, list, time } from '@/lib/rollouts/objects/wire';
import type { WaitPattern } from '@/lib/rollouts/traits/traits';

const TO_WAIT_TIME = 'properties.spec.properties.stages.items.properties.afterStageTasks.items.properties.waitTime';

const crd = z.object({
  metadata: z.object({
    generation: z.number().catch(1),
    managedFields: list(z.object({ time, subresource: z.string().nullish() })),
  }),
  spec: z.object({ versions: z.array(z.looseObject({ name: z.string() })) }),
});

/** Null for a pattern of neither release. */
function patternIn(schema: unknown, changedAt: string | null): WaitPattern | null {
  const pattern = String(TO_WAIT_TIME.split('.').reduce(recordAt, isRecord(schema) ? schema : {}).pattern);
  return pattern.startsWith('^(?:') || pattern.startsWith('^0|(') ? { strict: pattern[1] === '(', changedAt } : null;
}

async function fromCrd(client: KubeClient, { plural, group, version }: ApiResource): Promise<WaitPattern | null> {
  const read = crd.safeParse(await client.json({ path: crdPath(`${plural}.${group}`) })).data;
  if (!read) return null;
  const writes = read.metadata.managedFields.flatMap((entry) => (!entry.subresource && entry.time) || []);
  const changedAt = read.metadata.generation > 1 ? writes.sort().at(-1) : null;
  const served = read.spec.versions.find(({ name }) => name === version);
  return patternIn(recordAt(served, 'schema').openAPIV3Schema, changedAt ?? null);
}

/** Every user may read this, but it is far larger. */
async function fromOpenApi(client: KubeClient, { group, version, kind }: ApiResource): Promise<WaitPattern | null> {
  const document = await client.json({ path: `/openapi/v3/apis/${group}/${version}` });
  const schemas = Object.entries(recordAt(recordAt(document, 'components'), 'schemas'));
  return patternIn(schemas.find(([name]) => name.endsWith(`.${version}.${kind}`))?.[1], null);
}

const orElse =
  (next: () => Promise<WaitPattern | null> | null) =>
  (error: unknown): Promise<WaitPattern | null> | null =>
    isKubeError(error, 403, 404) ? next() : Promise.reject(error);

/** Of the kind of strategies. Null if the hub does not show it. */
export const readWaitPattern = (client: KubeClient, strategies: ApiResource): Promise<WaitPattern | null> =>
  fromCrd(client, strategies)
    .catch(orElse(() => fromOpenApi(client, strategies)))
    .catch(orElse(() => null));
