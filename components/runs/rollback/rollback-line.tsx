import { Saying } from '@/components/ui/message';
import { ObjectLink } from '@/components/ui/object-link';
import { Ago } from '@/components/ui/time';
import type { RollbackView } from '@/lib/rollouts/views/rollback';
import { versionName } from '@/lib/rollouts/words/wording';

/** Says of a run that it is a rollback: of what, and on whose word. */
export function RollbackLine({ of, namespace }: { of: RollbackView; namespace: string | null }) {
  const { kind, run, version, by, at, comment } = of;
  return (
    <p className="line-clamp-3 text-muted">
      <span className="font-medium">{by}</span> rolled back{' '}
      <ObjectLink page="run" to={{ namespace, name: run }} short />
      {version !== null && ` (${versionName(version)})`} {kind === 'restore' ? 'at once' : 'through the gates'}{' '}
      <Ago at={at} />
      <Saying comment={comment} />
    </p>
  );
}
