import { z } from 'zod';
import type { WatchedKind } from '@/lib/rollouts/kinds';
import type { Ref } from '@/lib/rollouts/ref';
import { TRAIT_NAMES } from '@/lib/rollouts/traits/traits';
import { denial, moment, ref } from './shared';

export const status = z.object({
  now: z.number().describe("The server's clock, in milliseconds"),
  loaded: z.boolean(),
  stale: z.object({ since: moment, reason: z.string() }).nullable().describe('Set while the hub cannot be followed'),
  waitingApprovals: z.int(),
});
export type Status = z.infer<typeof status>;

/** What the event stream says. It names what changed and carries none of it. */
export interface StreamEvent {
  status: Status;
  /** `all` when more changed than can be named, or when the viewer's rights did. */
  changes: (Ref & { kind: WatchedKind })[] | 'all';
}

const hubTraits = z.object({
  release: z.string().describe('The KubeFleet release whose behaviour is taken for the hub'),
  traits: z.array(
    z.object({
      name: z.enum(TRAIT_NAMES),
      holds: z.boolean(),
      behaviour: z.string(),
      guessed: z.boolean(),
      why: z.string(),
      run: ref.nullable().describe('The run that shows it, if the viewer may read that'),
    }),
  ),
});
export type HubTraits = z.infer<typeof hubTraits>;

export const viewerDetail = z.object({
  name: z.string(),
  groups: z.array(z.string()),
  extra: z.record(z.string(), z.array(z.string())),
  notices: z.array(z.string()),
  namespace: z.string().nullable(),
  namespaces: z.array(z.string()),
  rights: z.array(z.object({ action: z.string(), denial })),
  hub: hubTraits,
});
export type ViewerDetail = z.infer<typeof viewerDetail>;

export const searchResults = z.object({
  items: z.array(
    z.object({
      type: z.enum(['run', 'approval', 'placement', 'strategy', 'policy', 'freeze', 'cluster', 'report', 'option']),
      title: z.string(),
      detail: z.string(),
      path: z.string(),
    }),
  ),
  total: z.int(),
});
export type SearchResults = z.infer<typeof searchResults>;
