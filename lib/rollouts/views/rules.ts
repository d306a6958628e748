import { z } from 'zod';
import { REFUSAL_CODES } from '@/lib/rollouts/states';
import { denial, moment } from './shared';

const barrier = z.object({
  code: z.enum(REFUSAL_CODES).describe('Of the refusal, and for `despite`'),
  rule: z.enum(['frozen', 'gate-missing', 'strategy-not-allowed', 'consent-missing', 'policy-unreadable']),
  of: z.string().describe('The name of the policy or freeze'),
  message: z.string(),
  clusters: z.array(z.string()),
});
export type Barrier = z.infer<typeof barrier>;

const barrierView = barrier.extend({ denial: denial.describe('Why the viewer may not override it, or null') });
export type BarrierView = z.infer<typeof barrierView>;

export const startBarriers = z.array(barrierView).describe('What refuses a start or a resume at present');

const freezeTime = z.object({ at: z.string(), text: z.string().describe("By the wall clock in the freeze's zone") });
export type FreezeTime = z.infer<typeof freezeTime>;

export const freezeNotice = z.object({
  name: z.string(),
  reason: z.string(),
  state: z.enum(['on', 'planned', 'over']),
  begins: freezeTime.nullable().describe('Its next period, if none is on'),
  ends: freezeTime.nullable().describe('That period, or the one that is on. Null if it lasts until it is lifted'),
  timeZone: z.string(),
  clusters: z.string().nullable().describe('As a selector of kubectl. Null means all'),
  fault: z.string().nullable(),
  mayOpen: z.boolean(),
});
export type FreezeNotice = z.infer<typeof freezeNotice>;

export const freezeNotices = z.array(freezeNotice).describe('Those that apply, and are on or begin within a day');

export const consentView = z.object({
  by: z.string(),
  at: moment,
  comment: z.string(),
  overrode: z.array(z.string()),
  passes: z.boolean().describe('The approval was written with it'),
  takenBack: z.object({ at: moment, comment: z.string() }).nullable(),
});
export type ConsentView = z.infer<typeof consentView>;

export const gateSummary = z.object({
  consented: z.array(z.string()).describe('Those whose consent counts'),
  needed: z
    .int()
    .describe('How many persons it takes at least, with those. 0 if no policy covers it, or it has passed'),
  frozenBy: z.array(z.string()).describe('The freezes that hold it'),
  outside: z.string().nullable().describe('Set if it was passed outside the rules'),
});
export type GateSummary = z.infer<typeof gateSummary>;

export const gateRules = gateSummary.extend({
  needs: z.array(
    z.object({ policy: z.string(), missing: z.int(), groups: z.array(z.string()).nullable(), text: z.string() }),
  ),
  click: z
    .enum(['approve', 'consent', 'again', 'barred'])
    .describe("What the viewer's Approve does: pass the gate, add a consent, or nothing"),
  label: z.string().describe('For its button, such as `Approve (1 of 2)`'),
  bar: z.string().nullable().describe('Why it does nothing'),
  mayTakeBack: z.boolean(),
  barriers: z.array(barrierView).describe('All that the viewer would have to override to pass the gate now'),
});
export type GateRules = z.infer<typeof gateRules>;
