import type { Hub } from '@/lib/hub/hub';
import { toReadSnapshots } from '@/lib/hub/needs';
import { mayRecord, servesRecords } from '@/lib/hub/reads/records';
import { Viewpoint } from '@/lib/hub/viewpoint';
import { twinOf } from '@/lib/rollouts/kinds';
import type { Settings } from '@/lib/settings/definitions';
import { retentionOf } from '@/lib/settings/records';
import { missing, note, ok, type Check } from './check';

const SUBJECT = 'Records';

/** Says nothing on a hub without the kind, unless records were asked for. */
export async function checkRecords(hub: Hub, settings: Settings): Promise<{ checks: Check[]; areOn: boolean }> {
  const isAsked = settings.records === 'on';
  if (!servesRecords(hub)) {
    const cure = 'Apply `fleet-rollouts crds`, or set policies.enabled in the chart.';
    return {
      checks: isAsked ? [missing(SUBJECT, `The hub lacks their CRD, so every discard fails. ${cure}`)] : [],
      areOn: false,
    };
  }
  const { group, plural: resource } = twinOf('records', null);
  async function check(verbs: string[], purpose: string, fault = note): Promise<Check> {
    const allowed = await Promise.all(verbs.map((verb) => hub.access.own.review({ verb, group, resource })));
    const lacks = verbs.filter((_, index) => !allowed[index]);
    const line = `Right to ${verbs.join(', ')} ${resource}.${group}`;
    return lacks.length
      ? fault(line, `Grant the user ${lacks.join(', ')} in a ClusterRole, ${purpose}.`)
      : ok(line, 'the user has it');
  }
  const fault = isAsked ? missing : note;
  const read = await check(['list', 'watch'], 'to show them, and to remember discarded runs', fault);
  if (!mayRecord(hub))
    return {
      checks: [read, note(SUBJECT, 'This dashboard writes none: it is read-only, or has --records off.')],
      areOn: false,
    };

  const write = await check(['get', 'create', 'patch'], 'to keep records', fault);
  const expire = Number.isFinite(retentionOf(settings)) ? [await check(['delete'], 'for those that expire')] : [];
  const areOn = write.result === 'ok';
  const noLabels = areOn && (await Viewpoint.ofDashboard(hub).denial(...toReadSnapshots('snapshots', null)));
  const state = noLabels ? note(SUBJECT, `On, but with no labels of versions. ${noLabels}`) : ok(SUBJECT, 'on');
  return { checks: [read, write, ...expire, ...(areOn ? [state] : [])], areOn };
}
