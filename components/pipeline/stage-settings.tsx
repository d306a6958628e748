import { FieldHelp } from '@/components/options/field-help';
import { Facts } from '@/components/ui/page';
import type { StageView } from '@/lib/rollouts/views/run';

export function StageSettings({ stage: { settings }, namespace }: { stage: StageView; namespace: string | null }) {
  if (!settings) return null;
  return (
    <Facts>
      <span>
        Selects <code className="text-ink">{settings.selector}</code>{' '}
        <FieldHelp setting="selector" namespace={namespace} />
      </span>
      <span>
        In order of{' '}
        {settings.sortingLabelKey ? (
          <>
            the label <code className="text-ink">{settings.sortingLabelKey}</code>
          </>
        ) : (
          'name'
        )}{' '}
        <FieldHelp setting="order" namespace={namespace} />
      </span>
      <span>
        {settings.maxConcurrency} at a time <FieldHelp setting="concurrency" namespace={namespace} />
      </span>
    </Facts>
  );
}
