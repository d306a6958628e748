import { overridesNamedBy } from '@/lib/rollouts/changes/moves';
import { valueOr } from '@/lib/rollouts/fact';
import { repeatedRun } from '@/lib/rollouts/findings/trackers';
import { fleetKey } from '@/lib/rollouts/kinds';
import { recordAt, type Identity, type Manifest } from '@/lib/rollouts/manifests/manifests';
import { readOverride, type Override } from '@/lib/rollouts/objects/override';
import type { Run } from '@/lib/rollouts/objects/run';
import { isRecord } from '@/lib/rollouts/objects/wire';
import { isMeantFor, nearMiss, selects } from '@/lib/rollouts/overrides/matching';
import type { PlacementState } from '@/lib/rollouts/placements/holdings';
import { fullName, placementOf } from '@/lib/rollouts/ref';
import { successfulRuns } from '@/lib/rollouts/rollbacks/advice';
import { flawsIn, withdrawalsIn } from '@/lib/rollouts/rollbacks/withdrawals';
import { SecretMask } from '@/lib/rollouts/secrets/mask';
import { mapQuotes, maskPlacementStatus } from '@/lib/rollouts/secrets/status';
import { clustersOf } from './clusters';
import { isLaterThan, previousRun } from './phase';

const MOST_RUNS = 20;

/** The other runs that a run's findings, changes and rollback refer to. */
export function relatedRuns(run: Run, state: PlacementState): Run[] {
  const { runs, versions, holdingOf } = state;
  const all = runs.known ? runs.value.filter(({ name }) => name !== run.name) : [];
  const witnesses = new Set(clustersOf(run).map(({ name }) => holdingOf(name).witness));
  const flawOf = flawsIn(state);
  const successes = successfulRuns(run, all);
  const withdrawing = withdrawalsIn(valueOr(runs, []), versions).all.map((withdrawal) => withdrawal.run);
  const needed = [
    previousRun(run, all),
    successes.find(({ version }) => !flawOf(version)),
    ...withdrawing.flatMap((each) => [each, previousRun(each, all)]).filter((each) => each?.name !== run.name),
    repeatedRun(run, all),
    ...all.filter(({ name }) => witnesses.has(name)),
  ];
  const rivals = all.filter((other) => !other.result || isLaterThan(other, run));
  return [...new Set([...needed, ...rivals])].filter((other) => other !== undefined).slice(0, MOST_RUNS);
}

/** The override snapshots that its diffs are made with, and the newest of those that are meant for it. */
export function relatedOverrides(
  run: Run,
  others: Run[],
  { holdingOf }: PlacementState,
  latest: Override[],
  resources: Identity[],
): string[] {
  const held = [...clustersOf(run), ...(run.removal?.clusters ?? [])].map(({ name }) => holdingOf(name));
  const named = overridesNamedBy([...[run, ...others].flatMap(clustersOf), ...held]);
  const meant = latest
    .filter((override) => isMeantFor(override, placementOf(run)))
    .filter((override) => nearMiss(override, resources) ?? resources.some((each) => selects(override, each)));
  return [...new Set([...named, ...meant.map(fullName)])].sort();
}

const without = (record: Manifest, keys: string[]) =>
  Object.fromEntries(Object.entries(record).filter(([key]) => !keys.includes(key)));

export function withoutManagedFields(raw: unknown): Manifest {
  return isRecord(raw) ? { ...raw, metadata: without(recordAt(raw, 'metadata'), ['managedFields']) } : {};
}

const listAt = (record: Manifest, key: string) => (Array.isArray(record[key]) ? record[key].filter(isRecord) : []);
const selectedIn = (snapshot: Manifest) => listAt(recordAt(snapshot, 'spec'), 'selectedResources');

// The hash of a version is also a hash of its Secrets.
const HASH = fleetKey('resource-hash');
const REVEALING = [HASH, 'kubectl.kubernetes.io/last-applied-configuration'];

/** Versions that share their content get a number in place of the hash, so that `view` still sees a withdrawn one. */
function contentNumbers(objects: Manifest[]): (object: Manifest) => Record<string, string> {
  const hashOf = (object: Manifest) => recordAt(recordAt(object, 'metadata'), 'annotations')[HASH];
  const hashes = objects.map(hashOf).filter(Boolean);
  const repeated = [...new Set(hashes.filter((hash, index) => hashes.indexOf(hash) !== index))];
  return (object) =>
    repeated.includes(hashOf(object)) ? { [HASH]: `same-content-${repeated.indexOf(hashOf(object)) + 1}` } : {};
}

const isOverride = ({ kind }: Manifest) => String(kind).endsWith('OverrideSnapshot');

/** Without its hash, which is a hash of its values too. Of one that cannot be read, nothing is known to be harmless. */
function maskedOverrideSpec(object: Manifest, mask: SecretMask): Manifest {
  const override = readOverride(object);
  if (override.problem) return {};
  const { rules } = mask.applyToOverride(override);
  const spec = recordAt(recordAt(object, 'spec'), 'overrideSpec');
  const overrideRules = listAt(recordAt(spec, 'policy'), 'overrideRules').map((rule, index) => ({
    ...rule,
    jsonPatchOverrides: rules[index]?.patches,
  }));
  return { overrideSpec: { ...spec, policy: { overrideRules } } };
}

/** A List that `view` opens. All snapshots share one mask, so that a Secret which changed still differs. */
export function downloadList(objects: unknown[]) {
  const manifests = objects.map(withoutManagedFields);
  const mask = new SecretMask(manifests.flatMap(selectedIn), manifests.filter(isOverride).map(readOverride));
  const numbered = contentNumbers(manifests);
  const items = manifests.map((object): Manifest => {
    if (!String(object.kind).endsWith('ResourceSnapshot') && !isOverride(object))
      return { ...object, status: mapQuotes(maskPlacementStatus(object.status), (text) => mask.applyToQuote(text)) };
    const metadata = recordAt(object, 'metadata');
    return {
      ...object,
      metadata: {
        ...metadata,
        annotations: { ...without(recordAt(metadata, 'annotations'), REVEALING), ...numbered(object) },
      },
      spec: isOverride(object)
        ? maskedOverrideSpec(object, mask)
        : { selectedResources: selectedIn(object).map((resource) => mask.apply(resource)) },
    };
  });
  return { apiVersion: 'v1' as const, kind: 'List' as const, items };
}
