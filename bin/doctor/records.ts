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
  async function grantFor(...verbs: string[]): Promise<string | null> {
    const allowed = await Promise.all(verbs.map((verb) => hub.access.own.review({ verb, group, resource })));
    const lacks = verbs.filter((_, index) => !allowed[index]);
    return lacks.length ? `Grant the user ${lacks.join(', ')} on ${resource}.${group} in a ClusterRole.` : null;
  }
  const [read, write, expire] = await Promise.all([
    grantFor('list', 'watch'),
    grantFor('get', 'create', 'patch'),
    grantFor('delete'),
  ]);
  const areOn = mayRecord(hub) && !write;
  const noLabels = areOn && (await Viewpoint.ofDashboard(hub).denial(...toReadSnapshots('snapshots', null)));
  const checks = [
    read && (isAsked ? missing : note)(SUBJECT, `They are not shown, and discarded runs are forgotten. ${read}`),
    !mayRecord(hub) && note(SUBJECT, 'This dashboard writes none, since it is read-only or has --records off.'),
    mayRecord(hub) && write && (isAsked ? missing : note)(SUBJECT, `This dashboard cannot write them. ${write}`),
    areOn && ok(SUBJECT, 'on, and the user may write them'),
    areOn && expire && Number.isFinite(retentionOf(settings)) && note(SUBJECT, `Expired ones stay. ${expire}`),
    noLabels && note(SUBJECT, `They get no labels of versions. ${noLabels}`),
  ];
  return { checks: checks.flatMap((check) => check || []), areOn };
}
