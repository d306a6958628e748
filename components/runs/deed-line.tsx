import { despiteText } from '@/components/evidence/finding-names';
import { Saying } from '@/components/ui/message';
import { Ago } from '@/components/ui/time';
import type { Deed } from '@/lib/rollouts/runs/deeds';

export function DeedLine({ deed: { by, did, at, comment, overrode }, brief }: { deed: Deed; brief?: boolean }) {
  return (
    <p className={brief ? 'line-clamp-2' : 'whitespace-pre-wrap'}>
      <span className="font-medium">{by}</span> {did} <Ago at={at} />
      {despiteText(overrode)}
      <Saying comment={comment} />
    </p>
  );
}
