'use client';

import { Command } from 'cmdk';
import { useRouter } from 'next/navigation';
import { useState } from 'react';
import { Dialog } from '@/components/ui/dialog';
import { FailureNotice } from '@/components/ui/loaded';
import { useOverlays } from '@/components/ui/overlays';
import { sources } from '@/lib/client/sources';
import { isSettled, useSource } from '@/lib/client/use-source';

const GROUPS = { run: 'Runs', approval: 'Approvals', placement: 'Placements', cluster: 'Clusters', option: 'Options' };

/** It only ever goes to a page: nothing is approved or stopped from here. */
export function Palette() {
  const [text, setText] = useState('');
  const [chosen, setChosen] = useState('');
  const found = useSource(sources.search(text.trim()), { smooth: true });
  const router = useRouter();
  const { close } = useOverlays();
  const hits = found.data?.items ?? [];

  function go(path: string) {
    close();
    router.push(path);
  }
  return (
    <Dialog title="Find">
      <Command
        label="Find a run, approval, placement, cluster or option"
        shouldFilter={false}
        value={hits.some(({ path }) => path === chosen) ? chosen : (hits[0]?.path ?? '')}
        onValueChange={setChosen}
        // Enter must not open a hit of the previous search.
        onKeyDown={(event) => event.key === 'Enter' && found.lagging && event.preventDefault()}
        className="space-y-2"
      >
        <Command.Input
          value={text}
          onValueChange={setText}
          maxLength={300}
          placeholder="A run, approval, placement, cluster or option"
          className="field w-full"
        />
        {found.failure && <FailureNotice failure={found.failure} />}
        {found.data && isSettled(found) && !hits.length && <p className="p-2 text-muted">Nothing matches.</p>}
        <Command.List label="Results" aria-busy={found.lagging}>
          {Object.entries(GROUPS)
            .filter(([type]) => hits.some((hit) => hit.type === type))
            .map(([type, heading]) => (
              <Command.Group key={type} heading={<span className="block px-2 pt-2 text-xs text-muted">{heading}</span>}>
                {hits
                  .filter((hit) => hit.type === type)
                  .map(({ path, title, detail }) => (
                    <Command.Item
                      key={path}
                      value={path}
                      onSelect={() => go(path)}
                      className="cursor-pointer truncate rounded-md px-2 py-1.5 -outline-offset-1 outline-edge aria-selected:bg-sunken aria-selected:outline"
                    >
                      <span className="mr-2 font-mono font-medium">{title}</span>{' '}
                      <span className="text-muted">{detail}</span>
                    </Command.Item>
                  ))}
              </Command.Group>
            ))}
        </Command.List>
      </Command>
    </Dialog>
  );
}
