'use client';

import { usePathname, useRouter } from 'next/navigation';
import { useState, type ComponentProps } from 'react';
import { ActionDialog } from '@/components/actions/action-dialog';
import { useKeptDialog } from '@/components/actions/open-dialog';
import { ChangesPanel } from '@/components/changes/changes-panel';
import { rollbackPath } from '@/components/runs/new-run/address';
import { Button } from '@/components/ui/button';
import { Disclosure } from '@/components/ui/disclosure';
import { Link } from '@/components/ui/link';
import { Loaded } from '@/components/ui/loaded';
import { ObjectLink } from '@/components/ui/object-link';
import { useOverlays } from '@/components/ui/overlays';
import { Section } from '@/components/ui/page';
import { sources } from '@/lib/client/sources';
import { useSource } from '@/lib/client/use-source';
import { paths } from '@/lib/rollouts/paths';
import { fullName, placementOf, type Ref } from '@/lib/rollouts/ref';
import type { RunDetail } from '@/lib/rollouts/views/run';
import { RestoreEffect } from './restore-effect';

/** Both ways back. It leads with the restore, and links to the form for the other. `seen` is the run at the click. */
export function RollBackDialog({ seen }: { seen: RunDetail }) {
  const router = useRouter();
  const { close } = useOverlays();
  // The version is suggested once. It must not change under someone who has reviewed it.
  const [version, setVersion] = useState<string>();
  const preview = useSource(sources.restorePreview(seen, version), { smooth: true });
  const plan = preview.data;
  if (version === undefined && plan?.version && !plan.obstacle) setVersion(plan.version);
  useKeptDialog({ action: 'roll back', seen });

  const isOnForm = usePathname() === paths.newRun();
  const staged = isOnForm ? (
    <Button onClick={close}>Through the gates…</Button>
  ) : (
    <Link href={rollbackPath(seen)} className="button">
      Through the gates…
    </Link>
  );
  return (
    <ActionDialog
      title={`Roll back ${fullName(seen)}`}
      route="POST /api/runs/{scope}/{name}/restore"
      object={seen}
      path={paths.run(seen)}
      version={version}
      barriers={plan?.barriers}
      keepAs={`roll back ${fullName(seen)}`}
      confirm="Restore now"
      variant="primary"
      ready={plan !== undefined && version !== undefined}
      obstacle={plan?.obstacle?.message ?? null}
      denial={plan?.denial ?? null}
      commentNeeded="Why restore with no gate?"
      onDone={(reply) => 'run' in reply && reply.run && router.push(paths.run(reply.run))}
    >
      <Section title="Restore now">
        <Loaded reading={preview} missing="A restore cannot be offered.">
          {(shown) =>
            !shown.obstacle ? (
              <RestoreEffect plan={shown} run={seen} />
            ) : shown.run ? (
              <p>
                See run <ObjectLink page="run" to={shown.run} short />.
              </p>
            ) : (
              <p>That is not possible for this run. The reason is below.</p>
            )
          }
        </Loaded>
        {version !== undefined && !plan?.obstacle && (
          <Disclosure summary="What changes">
            <ChangesPanel sourceOf={(chosen) => sources.comparison(placementOf(seen), version, chosen)} />
          </Disclosure>
        )}
      </Section>
      <Section title="Or through the gates">
        <p className="text-muted">
          A new run of any version that you choose, which passes every stage, wait and approval again.
        </p>
        {staged}
      </Section>
    </ActionDialog>
  );
}

interface Props extends Pick<ComponentProps<typeof Button>, 'variant' | 'className' | 'children'> {
  run: Ref;
}

export function RollBackButton({ run: address, children = 'Roll back…', ...look }: Props) {
  const run = useSource(sources.run(address)).data;
  return (
    <Button {...look} disabled={!run} opens={run && <RollBackDialog seen={run} />}>
      {children}
    </Button>
  );
}
