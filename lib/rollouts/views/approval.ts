import { z } from 'zod';
import { APPROVAL_STATES } from '@/lib/rollouts/states';
import { rollbackView } from './rollback';
import { consentView, freezeNotices, gateRules, gateSummary } from './rules';
import { approvalRecord, link, releasers, when } from './run';
import { counts, denial, guess, hasPolicy, listOf, moment, previousVersion, ref, versionLabel } from './shared';

const step = z.object({ name: z.string(), clusters: z.array(z.string()), atATime: z.int() });

const release = z.object({
  stages: z.array(step).describe('The stages that run before the next approval'),
  nextGate: z.object({ when, stage: step }).nullable(),
  waitEndsAt: moment,
  removes: z.array(z.string()),
  guess,
});
export type ApprovalEffect = z.infer<typeof release>;

const approvalRow = ref.extend({
  uid: z.string(),
  run: z.string(),
  stage: z.string(),
  when: when.nullable(),
  state: z.enum(APPROVAL_STATES),
  placement: z.string().nullable(),
  version: z.string().nullable(),
  versionLabel,
  clusters: z.int().nullable().describe('How many clusters it releases, if that is known'),
  createdAt: moment,
  runStopped: z.boolean(),
  rollback: rollbackView.nullable().describe('Set if its run is a rollback'),
  summary: z.string(),
  record: approvalRecord.nullable(),
  rules: gateSummary.nullable().describe('Null if it needs no consents, and no freeze holds it'),
});
export type ApprovalRow = z.infer<typeof approvalRow>;

export const approvalList = listOf(approvalRow).extend({
  counts: counts.describe("Requests by state, without a stopped run's `pending` and `ignored` ones"),
  freezes: freezeNotices,
  hasRules: z.boolean().describe('Whether any policy on the hub says who must approve'),
});
export type ApprovalList = z.infer<typeof approvalList>;

export const approvalDetail = approvalRow.extend({
  release: release.nullable(),
  previousVersion,
  previousVersionLabel: versionLabel,
  acceptedAt: moment,
  runbook: z.string().nullable(),
  hasPolicy,
  link,
  releasers,
  consents: z.array(consentView),
  rules: gateRules.nullable(),
  freezes: freezeNotices,
  denial,
  resourceVersion: z.string(),
  generation: z.int(),
  otherConditions: z.array(z.unknown()),
});
export type ApprovalDetail = z.infer<typeof approvalDetail>;
