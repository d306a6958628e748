'use client';

import { NotLoaded } from '@/components/ui/not-loaded';
import { useLate } from '@/lib/client/use-late';
import type { Ref } from '@/lib/rollouts/ref';

// Only a run with a policy loads any of this, and only a page that shows a chart loads that.

const loadPanel = () => import('./checks-panel');
const loadSummary = () => import('./checks-summary');

export function ChecksPanel(props: { run: Ref; withGuard?: boolean }) {
  const { loaded, hasFailed } = useLate(loadPanel);
  if (loaded) return <loaded.ChecksPanel {...props} />;
  return hasFailed ? <NotLoaded what="The checks" /> : <p className="min-h-64 text-muted">Loading…</p>;
}

export function ChecksSummary({ run }: { run: Ref }) {
  const { loaded, hasFailed } = useLate(loadSummary);
  if (loaded) return <loaded.ChecksSummary run={run} />;
  return hasFailed ? <NotLoaded what="The checks" /> : <p className="min-h-16 text-muted">Loading…</p>;
}

export function ChecksAtGate({ run }: { run: Ref }) {
  const { loaded } = useLate(loadSummary);
  return loaded ? <loaded.ChecksAtGate run={run} /> : null;
}
