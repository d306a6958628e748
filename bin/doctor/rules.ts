import { isDeepStrictEqual } from 'node:util';
import type { Hub } from '@/lib/hub/hub';
import { toOverride } from '@/lib/hub/needs';
import { allOf } from '@/lib/hub/reads/policies';
import { Viewpoint } from '@/lib/hub/viewpoint';
import { isKubeError } from '@/lib/kube/errors';
import { IMPERSONATES } from '@/lib/rollouts/findings/rules';
import { freezeFaultText } from '@/lib/rollouts/freezes/words';
import { RULE_KINDS } from '@/lib/rollouts/kinds';
import { recordAt } from '@/lib/rollouts/manifests/manifests';
import { isRecord } from '@/lib/rollouts/objects/wire';
import { ADMISSION_API, admissionPolicies } from '@/lib/rollouts/policies/admission';
import { listNames } from '@/lib/rollouts/words/wording';
import type { Settings } from '@/lib/settings/definitions';
import { whyReadOnly } from '@/lib/settings/read-only';
import { missing, note, ok, type Check } from './check';

const SUBJECT = 'Admission policies';
const INSTALL = 'Apply `fleet-rollouts crds --admission`, or set policies.admission in the chart.';

// What the API server fills in.
const DEFAULTS: Record<string, unknown> = { matchPolicy: 'Equivalent', scope: '*' };

/** Without defaults and empty selectors, so that anything else which was added, such as an exclusion, still shows. */
function bare(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(bare);
  if (!isRecord(value)) return value;
  const entries = Object.entries(value).map(([key, each]) => [key, bare(each)] as const);
  return Object.fromEntries(entries.filter(([key, each]) => each !== DEFAULTS[key] && !isDeepStrictEqual(each, {})));
}

async function stateOf({ client }: Hub, wanted: { kind: string; metadata: { name: string }; spec: object }) {
  const { kind, metadata, spec } = wanted;
  const plural = `${kind.toLowerCase().replace(/y$/, 'ie')}s`;
  const state = await client.json({ path: `/apis/${ADMISSION_API}/${plural}/${metadata.name}` }).then(
    (found) => (isDeepStrictEqual(bare(recordAt(found, 'spec')), bare(spec)) ? 'same' : 'changed'),
    (error: unknown) =>
      isKubeError(error, 404) ? 'absent' : isKubeError(error, 403) ? 'hidden' : Promise.reject(error),
  );
  return { state, title: `${kind} ${metadata.name}` };
}

async function checkAdmission(hub: Hub, settings: Settings): Promise<Check[]> {
  const objects = admissionPolicies().flatMap(({ policy, binding }) => [policy, binding]);
  const all = await Promise.all(objects.map((each) => stateOf(hub, each)));
  if (all.some(({ state }) => state === 'hidden'))
    return [note(SUBJECT, 'Not known. Grant the user get on validatingadmissionpolicies and their bindings.')];
  if (all.every(({ state }) => state === 'absent'))
    return [note(SUBJECT, `Not in force, so kubectl can start any run in a freeze, and with any strategy. ${INSTALL}`)];
  const faults = all.filter(({ state }) => state !== 'same').map(({ state, title }) => `${title} is ${state}`);
  if (faults.length) return [missing(SUBJECT, `Not in force as they should be: ${listNames(faults, 6)}. ${INSTALL}`)];

  const writesAsItself = settings.auth !== 'local' && settings.access === 'review' && !whyReadOnly(settings);
  const denial =
    writesAsItself && (await Viewpoint.ofDashboard(hub).denial(...RULE_KINDS.map((kind) => toOverride(kind))));
  return [
    ok(SUBJECT, 'in force: installed, bound to deny, and as this release prints them'),
    ...(denial ? [missing(SUBJECT, `They would refuse a restore or an override in the dashboard. ${denial}`)] : []),
  ];
}

/** Says nothing on a hub that has neither kind. */
export async function checkRules(hub: Hub, settings: Settings): Promise<Check[]> {
  const dashboard = Viewpoint.ofDashboard(hub);
  if (!RULE_KINDS.some((kind) => dashboard.resource(kind, null))) return [];
  const [policies, freezes] = await Promise.all([
    allOf(dashboard, hub.index.rolloutPolicies),
    allOf(dashboard, hub.index.freezes),
  ]);
  const faults = freezes.known
    ? freezes.value.all.flatMap((freeze) => {
        const fault = freezeFaultText(freeze);
        return fault ? missing(`Freeze ${freeze.name}`, fault) : [];
      })
    : [missing('Freezes', `They cannot be listed. ${freezes.reason}`)];
  const asksConsents = policies.known && policies.value.all.some(({ approval }) => approval);
  return [
    ...faults,
    ...(asksConsents && settings.access === 'impersonate' ? [note('Consents', `Not enforced. ${IMPERSONATES}`)] : []),
    ...(await checkAdmission(hub, settings)),
  ];
}
