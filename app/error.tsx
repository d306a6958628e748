'use client';

import { BarePage } from '@/components/shell/bare-page';
import { paths } from '@/lib/rollouts/paths';

export default function PageError() {
  return (
    <BarePage title="This page failed" action={{ path: paths.runs(), label: 'Go to the runs' }}>
      The fault is in the dashboard, not on the hub. Load the page again; if it fails again, the dashboard&apos;s log or
      the browser&apos;s console has the cause.
    </BarePage>
  );
}
