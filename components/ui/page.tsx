'use client';

import { Children, type ReactNode } from 'react';
import { useConnection, useSession } from '@/lib/client/live';
import { versionTitle, type LabelledVersion } from '@/lib/rollouts/versions/names';
import { CopyLink } from './copy';
import { Link } from './link';

interface Props {
  title: string;
  /** Comes before the title in the tab. */
  version?: LabelledVersion;
  /** The list that this page belongs to. */
  parent?: { label: string; path: string };
  /** Its own address, for a copy-link button. */
  path?: string;
  actions?: ReactNode;
  children: ReactNode;
}

export function Page({ title, version, parent, path, actions, children }: Props) {
  const { waitingApprovals } = useConnection();
  const { hub } = useSession();
  return (
    <div className="space-y-4">
      <title>{`${waitingApprovals ? `(${waitingApprovals}) ` : ''}${version?.versionLabel ? `${versionTitle(version)} · ` : ''}${title} · ${hub.name} · Fleet Rollouts`}</title>
      <div className="flex min-h-9 flex-wrap items-center justify-between gap-x-6 gap-y-2">
        <div className="min-w-0 text-lg">
          {parent && (
            <span className="text-muted">
              <Link href={parent.path}>{parent.label}</Link>
              {' / '}
            </span>
          )}
          <h1 className="inline font-semibold">{title}</h1> {path && <CopyLink path={path} to="this page" />}
        </div>
        {actions && <div className="flex flex-wrap items-center gap-2">{actions}</div>}
      </div>
      {children}
    </div>
  );
}

export const Section = ({ title, children }: { title: string; children: ReactNode }) => (
  <section aria-label={title} className="min-w-0 space-y-2">
    <h2 className="font-semibold">{title}</h2>
    {children}
  </section>
);

/** Short facts in a line that wraps. */
export const Facts = ({ children }: { children: ReactNode }) => (
  <ul className="flex flex-wrap items-center gap-x-5 gap-y-1 text-muted">
    {Children.toArray(children).map((fact, index) => (
      <li key={index} className="min-w-0">
        {fact}
      </li>
    ))}
  </ul>
);

export const Empty = ({ children }: { children: ReactNode }) => (
  <p className="card px-4 py-8 text-center text-muted">{children}</p>
);
