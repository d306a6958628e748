'use client';

import { useRouter } from 'next/navigation';
import { useState } from 'react';
import { Dialog } from '@/components/ui/dialog';
import { FailureNotice } from '@/components/ui/loaded';
import { useOverlays } from '@/components/ui/overlays';
import { useCombobox } from '@/components/ui/use-combobox';
import { sources } from '@/lib/client/sources';
import { isSettled, useSource } from '@/lib/client/use-source';
import type { SearchResults } from '@/lib/rollouts/views/status';

const GROUPS = {
  run: 'Runs',
  approval: 'Approvals',
  placement: 'Placements',
  strategy: 'Strategies',
  policy: 'Policies',
  freeze: 'Freezes',
  cluster: 'Clusters',
  report: 'Reports',
  option: 'Options',
} satisfies Record<SearchResults['items'][number]['type'], string>;

/** It comes with every page, so that it takes the very next key. It only ever goes to a page, and acts on nothing. */
export function Palette() {
  const [text, setText] = useState('');
  const found = useSource(sources.search(text.trim()), { smooth: true });
  const router = useRouter();
  const { close } = useOverlays();
  const hits = found.data?.items ?? [];
  const { input, list, option } = useCombobox({
    items: hits,
    keyOf: ({ path }) => path,
    isCurrent: isSettled(found),
    pick({ path }) {
      close();
      router.push(path);
    },
  });
  return (
    <Dialog title="Find">
      <input
        {...input}
        aria-label="Find a run, approval, placement, strategy, cluster, report or option"
        placeholder="A run, release, cluster, option…"
        value={text}
        className="field w-full"
        onChange={({ target }) => setText(target.value)}
      />
      {found.failure && <FailureNotice failure={found.failure} />}
      {found.data && isSettled(found) && !hits.length && <p className="text-muted">Nothing matches.</p>}
      <div {...list} aria-label="Results" className="space-y-2">
        {Object.entries(GROUPS).map(([type, heading]) => {
          const own = hits.filter((hit) => hit.type === type);
          return (
            own.length > 0 && (
              <div key={type} role="group" aria-label={heading}>
                <p aria-hidden className="px-2 text-xs text-muted">
                  {heading}
                </p>
                {own.map((hit) => (
                  <div
                    key={hit.path}
                    {...option(hit)}
                    className="cursor-pointer truncate rounded-md px-2 py-1.5 -outline-offset-1 outline-edge hover:bg-sunken aria-selected:bg-sunken aria-selected:outline"
                  >
                    <span className="mr-2 font-mono font-medium">{hit.title}</span>{' '}
                    <span className="text-muted">{hit.detail}</span>
                  </div>
                ))}
              </div>
            )
          );
        })}
      </div>
    </Dialog>
  );
}
