import { unread } from '@/lib/hub/errors';
import { freshRules } from '@/lib/hub/reads/rules';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import type { Passed } from '@/lib/rollouts/decision';
import type { Run } from '@/lib/rollouts/objects/run';
import { placementOf } from '@/lib/rollouts/ref';
import { judgeRestore, type Restoring } from '@/lib/rollouts/rules/restore';
import { pass } from './rules';

/** Rules that cannot be read hold up no restore. `run` is the one that is restored. */
export async function restoreUnderRules(viewpoint: Viewpoint, run: Run, restoring: Restoring) {
  const clusters = restoring.restored.map(({ cluster }) => cluster);
  const rules = await freshRules(viewpoint, placementOf(run), clusters).catch(unread);
  return rules ? judgeRestore(rules, restoring) : { exempt: [], barriers: [] };
}

/** `viewpoint` is the person's own, also where the dashboard writes as itself. */
export async function clearRestore(
  viewpoint: Viewpoint,
  run: Run,
  restoring: Restoring,
  despite: string[] | undefined,
): Promise<Passed> {
  const { exempt, barriers } = await restoreUnderRules(viewpoint, run, restoring);
  return { ...(await pass(viewpoint, barriers, despite)), exempt };
}
