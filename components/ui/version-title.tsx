import type { LabelledVersion } from '@/lib/rollouts/versions/names';
import { versionName } from '@/lib/rollouts/words/wording';

/** The label leads, and the number stays beside it. */
export function VersionTitle({ of: { version, versionLabel } }: { of: LabelledVersion }) {
  if (!versionLabel) return versionName(version);
  return (
    <>
      <strong className="font-semibold text-ink">{versionLabel}</strong>{' '}
      <span className="whitespace-nowrap text-muted">({versionName(version)})</span>
    </>
  );
}

/** With the version before it, if that is another. */
export function Journey({
  of,
}: {
  of: LabelledVersion & { previousVersion: string | null; previousVersionLabel: string | null };
}) {
  const { version, versionLabel, previousVersion, previousVersionLabel } = of;
  if (previousVersion === null || previousVersion === version) return <VersionTitle of={of} />;
  const numbers = `version ${previousVersion} → ${version}`;
  if (!versionLabel) return numbers;
  return (
    <>
      {previousVersionLabel && <span className="text-ink">{previousVersionLabel} → </span>}
      <strong className="font-semibold text-ink">{versionLabel}</strong>{' '}
      <span className="whitespace-nowrap text-muted">({numbers})</span>
    </>
  );
}

const KEPT_END = 8;

/** For one line. A long label is cut in its middle, and never the number, which may be all that tells two versions apart. */
export function ShortVersion({ of: { version, versionLabel } }: { of: LabelledVersion }) {
  if (!versionLabel) return <span className="whitespace-nowrap">{versionName(version)}</span>;
  const cutAt = versionLabel.length > 2 * KEPT_END ? -KEPT_END : versionLabel.length;
  return (
    <span className="flex min-w-0 gap-[0.3em] whitespace-nowrap">
      <strong title={versionLabel} className="flex min-w-0 font-semibold whitespace-pre text-ink">
        <span className="overflow-hidden text-ellipsis">{versionLabel.slice(0, cutAt)}</span>
        {versionLabel.slice(cutAt)}
      </strong>{' '}
      <span className="text-muted">({versionName(version)})</span>
    </span>
  );
}

/** Beside a label that an override has changed, or may have. */
export function Replaced({ of: { replaced, imageDoubt } }: { of: { replaced: boolean; imageDoubt: string | null } }) {
  if (!replaced && !imageDoubt) return null;
  return (
    <span title={imageDoubt ?? undefined} className="text-xs/5 text-muted">
      {!imageDoubt ? 'by an override' : replaced ? 'probably, by an override' : 'image not known, under an override'}
    </span>
  );
}
