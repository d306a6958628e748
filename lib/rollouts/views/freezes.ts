import { z } from 'zod';
import { freezeSpec } from '@/lib/rollouts/freezes/schema';
import { objectName } from './inputs';
import { freezeNotice } from './rules';
import { actionResult, runRow } from './run';
import { denial, listOf, moment } from './shared';

const freezeRow = freezeNotice.extend({
  uid: z.string(),
  placements: z.array(z.string()).nullable().describe('As written. Null means all'),
  from: moment,
  until: moment,
  weekly: z.array(z.object({ from: z.string(), until: z.string() })).nullable(),
  made: z.object({ by: z.string(), at: z.string() }).nullable().describe('Null if it was not made in the dashboard'),
});
export type FreezeRow = z.infer<typeof freezeRow>;

export const freezeList = listOf(freezeRow).extend({
  calendar: z
    .array(z.object({ name: z.string(), from: z.string(), until: moment }))
    .describe('When those of all pages are on, from now until six weeks from now'),
  denial: denial.describe('Why the viewer may not create one, or null'),
});
export type FreezeList = z.infer<typeof freezeList>;

export const freezeDetail = freezeRow.extend({
  runs: z
    .array(runRow)
    .describe('The first of the runs that the viewer may list, and that will update its clusters with no person'),
  runCount: z.int(),
  notices: z.array(z.string()),
  denial: denial.describe('Why the viewer may not lift it, or null'),
});
export type FreezeDetail = z.infer<typeof freezeDetail>;

export const newFreezeBody = z.strictObject({
  name: objectName.describe('A repeat with the same name and spec makes no second freeze'),
  // A misspelt field must not be dropped, which would freeze more than was meant, or for longer.
  spec: freezeSpec.strict(),
  dryRun: z.boolean().default(false),
});
export type NewFreeze = z.output<typeof newFreezeBody>;

export const newFreezeReply = actionResult.extend({
  freeze: freezeRow,
  notices: z.array(z.string()).describe('What may be a mistake, such as a placement that does not exist'),
});
export type NewFreezeReply = z.infer<typeof newFreezeReply>;
