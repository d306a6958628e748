import type { Run } from '@/lib/rollouts/objects/run';
import { versionName } from '@/lib/rollouts/words/wording';

/** By version number. A version that is missing has no label that the viewer may see. */
export type VersionLabels = Partial<Record<string, string | null>>;

export interface LabelledVersion {
  version: string | null;
  versionLabel: string | null;
}

/** The label of a run's version, if the viewer may see it and it is known. */
export type FindVersionLabel = (run: Run | null | undefined) => string | null;

export const labelledVersion = (version: string | null, labels: VersionLabels): LabelledVersion => ({
  version,
  versionLabel: labels[version ?? ''] ?? null,
});

/** The number always stays: kubectl needs it, and two versions can share a label. */
export const versionTitle = ({ version, versionLabel }: LabelledVersion): string =>
  versionLabel ? `${versionLabel} (${versionName(version)})` : versionName(version);

/** `2.13.0 → 2.14.0 (version 0 → 1)`. */
export function journeyName(from: LabelledVersion[], to: LabelledVersion): string {
  const numbers = `version ${from.map(({ version }) => version ?? 'none').join(' or ')} → ${to.version}`;
  if (!to.versionLabel) return numbers;
  const labels = from.map(({ version, versionLabel }) => versionLabel ?? (version === null ? 'nothing' : '?'));
  return labels.includes('?')
    ? `${to.versionLabel} (${numbers})`
    : `${labels.join(' or ')} → ${to.versionLabel} (${numbers})`;
}

/** For the start of a sentence. A label keeps its own case. */
export const leading = (name: string): string => name.replace(/^version /, 'Version ');
