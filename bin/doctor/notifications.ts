import pLimit from 'p-limit';
import { Rights } from '@/lib/auth/access';
import type { KubeClient } from '@/lib/kube/client';
import { Lease } from '@/lib/kube/lease';
import { readTargets } from '@/lib/notify/targets';
import { fullName } from '@/lib/rollouts/ref';
import { count } from '@/lib/rollouts/words/wording';
import type { Settings } from '@/lib/settings/definitions';
import { messageOf } from '@/lib/text/file-error';
import { missing, note, ok, type Check } from './check';

export function checkTargets(file: string): Check {
  try {
    return ok(
      'Notifications',
      `${count(readTargets(file, process.env).length, 'target')}. Try them with \`fleet-rollouts notify test\`.`,
    );
  } catch (error) {
    return missing('Notifications', messageOf(error));
  }
}

export async function checkLease(client: KubeClient, { lease }: Settings): Promise<Check> {
  if (!lease) return note('Lease', 'Without --lease, each replica sends, and a restart repeats what needs a person.');
  const rights = new Rights(client, null, pLimit(2));
  const verbs = ['get', 'update'];
  const allowed = await Promise.all(
    verbs.map((verb) => rights.review({ verb, group: 'coordination.k8s.io', resource: 'leases', ...lease })),
  );
  const lacks = verbs.filter((_, index) => !allowed[index]);
  const line = `Right to get, update the Lease ${fullName(lease)}`;
  if (lacks.length)
    return missing(line, `Grant the user ${lacks.join(', ')} in a Role, to notify, to guard and to record.`);
  try {
    return ok(
      line,
      (await new Lease(client, lease).check()) ? 'the user has it' : 'the user has it, and may make the Lease',
    );
  } catch (error) {
    const cure = 'Grant the user create on that name, or make the Lease. Argo CD leaves out the one in the chart.';
    return missing(
      `Lease ${fullName(lease)}`,
      `It is not there, so no replica would lead: ${messageOf(error)}. ${cure}`,
    );
  }
}
