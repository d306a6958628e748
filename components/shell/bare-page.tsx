import type { ReactNode } from 'react';
import { BASE_PATH } from '@/lib/client/api';

interface Props {
  title: string;
  action?: { path: string; label: string };
  children: ReactNode;
}

/** A page for when there is no viewer, or nothing to put in the dashboard's frame. */
export function BarePage({ title, action, children }: Props) {
  return (
    <main className="mx-auto max-w-lg space-y-3 px-4 pt-[18vh]">
      <title>{`${title} · Fleet Rollouts`}</title>
      <p className="font-semibold text-muted">Fleet Rollouts</p>
      <h1 className="text-xl font-semibold">{title}</h1>
      <p>{children}</p>
      {action && (
        <a href={BASE_PATH + action.path} className="button">
          {action.label}
        </a>
      )}
    </main>
  );
}
