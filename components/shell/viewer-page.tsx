'use client';

import { CircleCheck, Lock } from 'lucide';
import { Button } from '@/components/ui/button';
import { Notices } from '@/components/ui/callout';
import { FilterChoice, scopeOptions } from '@/components/ui/filter-bar';
import { FailureNotice, Loaded } from '@/components/ui/loaded';
import type { Look } from '@/components/ui/looks';
import { Message } from '@/components/ui/message';
import { Names } from '@/components/ui/names';
import { Page, Section } from '@/components/ui/page';
import { State } from '@/components/ui/state';
import { Table } from '@/components/ui/table';
import { BASE_PATH } from '@/lib/client/api';
import { useSession, type Session } from '@/lib/client/live';
import { sources } from '@/lib/client/sources';
import { useWrite } from '@/lib/client/use-action';
import { useFilters } from '@/lib/client/use-filters';
import { useSource } from '@/lib/client/use-source';
import { paths } from '@/lib/rollouts/paths';
import { HubRelease } from './hub-release';

const ALLOWED: Look = { label: 'Allowed', icon: CircleCheck, tone: 'good' };
const DENIED: Look = { label: 'Not allowed', icon: Lock, tone: 'neutral' };

const NAMED_BY = {
  local: 'the user of the kubeconfig',
  anonymous: 'like everyone here: this dashboard has no sign-in',
  proxy: 'as named by the proxy in front of this dashboard',
  oidc: 'as named by your sign-in provider',
} satisfies Record<Session['auth'], string>;

export function ViewerPage() {
  const { auth } = useSession();
  const filters = useFilters();
  const viewer = useSource(sources.viewer(filters), { smooth: true });
  const signOut = useWrite(paths.signOut());

  async function leave() {
    const about = { title: 'Sign out', path: paths.viewer() };
    const sent = await signOut.send({}, { about, outcomeOf: () => ({ tone: 'good', message: 'You are signed out.' }) });
    if (sent?.data) location.replace(BASE_PATH + paths.signedOut());
  }
  return (
    <Page title="You" actions={auth === 'oidc' && <Button onClick={leave}>Sign out</Button>}>
      {signOut.answer?.failure && <FailureNotice failure={signOut.answer.failure} />}
      <Loaded reading={viewer}>
        {({ name, groups, extra, notices, namespace, namespaces, rights, hub }) => (
          <>
            <p className="text-base">
              You are <code className="font-semibold">{name}</code>, {NAMED_BY[auth]}.
            </p>
            <Notices notices={notices} tone="attention" />
            <Section title="Groups">
              {groups.length ? <Names names={groups} /> : <p className="text-muted">None.</p>}
            </Section>
            {Object.keys(extra).length > 0 && (
              <Section title="Extras">
                <Names names={Object.entries(extra).map(([key, values]) => `${key}=${values.join()}`)} />
              </Section>
            )}
            <Section
              title={`What you may do ${namespace ? `in namespace ${namespace}` : 'with cluster-scoped objects'}`}
            >
              <FilterChoice
                name="namespace"
                label="Scope"
                options={[['', 'Choose a scope'], ...scopeOptions(namespaces)]}
              />
              <Table
                label="Rights"
                rows={rights}
                columns={[
                  { title: 'Action', cell: ({ action }) => action },
                  { title: 'Decision', cell: ({ denial }) => <State look={denial ? DENIED : ALLOWED} /> },
                  { title: 'Why not', cell: ({ denial }) => denial && <Message text={denial} /> },
                ]}
              />
              <p className="text-muted">
                The hub&apos;s RBAC decides all of this. The dashboard has no roles of its own.
              </p>
            </Section>
            <HubRelease hub={hub} />
          </>
        )}
      </Loaded>
    </Page>
  );
}
