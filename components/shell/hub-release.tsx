import { Message } from '@/components/ui/message';
import { ObjectLink } from '@/components/ui/object-link';
import { Section } from '@/components/ui/page';
import { Table } from '@/components/ui/table';
import type { HubTraits } from '@/lib/rollouts/views/status';

export function HubRelease({ hub: { release, traits } }: { hub: HubTraits }) {
  return (
    <Section title="The hub's release">
      <p>
        The hub is taken to behave like <strong>{release}</strong> of KubeFleet.{' '}
        {traits.some(({ guessed }) => guessed) && <Message text="Set `--hub-release` to replace a guess." />}
      </p>
      <Table
        label="Traits of the hub"
        rows={traits}
        columns={[
          { title: 'Behaviour', cell: ({ behaviour }) => `It ${behaviour}.` },
          { title: 'Certainty', cell: ({ guessed }) => (guessed ? 'Guessed' : 'Known') },
          {
            title: 'Why',
            wide: true,
            cell: ({ why, run }) => (
              <>
                <Message text={why} /> {run && <ObjectLink page="run" to={run} />}
              </>
            ),
          },
        ]}
      />
    </Section>
  );
}
