import { z } from 'zod';
import { waiver } from '@/lib/rollouts/runs/history';
import { startBarriers } from './rules';
import { denial, moment, ref, versionLabel } from './shared';

export const rollbackView = z.object({
  kind: z.enum(['restore', 'staged']).describe('At once, or through the gates of a strategy'),
  run: z.string().describe('The run that it rolls back'),
  version: z.string().nullable().describe('The version that it withdraws'),
  by: z.string(),
  at: moment,
  comment: z.string(),
});
export type RollbackView = z.infer<typeof rollbackView>;

export const rollbackAdvice = z.object({
  version: z.string().nullable().describe('A version that is known to be good, or null'),
  reason: z.string(),
  stopFirst: z.object({ name: z.string(), uid: z.string() }).nullable().describe('The run that would undo a rollback'),
  restores: z
    .array(z.string())
    .describe(
      "The clusters that hold or target the run's version or a withdrawn one, or are unavailable on one that is down",
    ),
  existing: z.string().nullable().describe('The run that already rolls this one back'),
  strategy: z.string().nullable().describe('For a rollback through the gates'),
});
export type RollbackAdvice = z.infer<typeof rollbackAdvice>;

export const restoreReply = z.object({
  outcome: z.enum(['previewed', 'started', 'started-before']),
  changed: z.boolean().describe('False if nothing was written'),
  message: z.string(),
  run: ref.extend({ uid: z.string() }).nullable().describe('The run that restores, once there is one'),
  version: z.string().nullable(),
  versionLabel,
  reason: z.string().nullable().describe('Why that version is known to be good'),
  restores: z.array(z.string()).describe('The clusters that get the version at once'),
  behindApproval: z.object({ changes: z.array(z.string()), removes: z.array(z.string()) }),
  stops: z.array(z.string()).describe('The runs that are stopped first'),
  newOverrides: z
    .array(z.object({ name: z.string(), clusters: z.array(z.string()) }))
    .describe('Override snapshots that restored clusters get, and have never run with'),
  warnings: z.array(z.string()),
  exempt: z.array(waiver).describe('The rules and freezes that would refuse anything but a restore'),
  barriers: startBarriers.describe('In a dry run: those that refuse it all the same'),
  obstacle: z
    .object({ code: z.string(), message: z.string() })
    .nullable()
    .describe('In a dry run: why it would be refused'),
  denial,
});
export type RestoreReply = z.infer<typeof restoreReply>;
