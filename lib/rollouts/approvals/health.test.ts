import { expect, it } from 'vitest';
import { condition, minutes, rawApproval, timeAt } from '@/fixtures/objects';
import { readApproval } from '@/lib/rollouts/objects/approval';
import { readReport, readTracker } from '@/lib/rollouts/objects/report';
import { judgeHealth } from './health';
import { glanceOf } from './objections';

const WEB = { namespace: 'shop', name: 'web', kind: 'Deployment', healthyReplicas: 2 };
const pod = (podName, more) => ({
  namespace: 'shop',
  workloadName: 'web',
  workloadKind: 'Deployment',
  podName,
  health: true,
  ...more,
});
const report = (collectedMetrics, more) =>
  readReport({ metadata: { name: 'mc' }, status: { lastCollectionTime: timeAt(0), collectedMetrics, ...more } });
const HEALTHY = report([pod('a'), pod('b')]);

const judge = (reports, { workloads = [WEB], when = 'after', now = minutes(1), updatedAt, approved } = {}) =>
  judgeHealth({
    approval: readApproval(rawApproval('after-one', approved)),
    tracker: readTracker({ metadata: { name: 'web-1' }, workloads }),
    reports: reports.map((each, index) => ({ cluster: `c${index}`, report: each, updatedAt, restricted: null })),
    when,
    now,
  });

it.each([
  [
    'healthy',
    'enough healthy pods, whatever else is unhealthy',
    [report([pod('a'), pod('b'), pod('c', { health: false })])],
  ],
  ['unhealthy', 'one pod listed twice', [report([pod('a'), pod('a')])]],
  ['unhealthy', "another team's pods of the same name", [report([pod('a'), pod('b', { namespace: 'other' })])]],
  ['unhealthy', 'pods of another kind', [report([pod('a'), pod('b', { workloadKind: 'DaemonSet' })])]],
  ['unknown', 'a cluster without a report', [HEALTHY, undefined]],
  [
    'unknown',
    'a failed collection with a fresh time',
    [report([], { conditions: [condition('MetricsCollected', 'False')] })],
  ],
  ['unhealthy', 'one cluster unknown and one unhealthy', [undefined, report([])]],
])('is %s with %s', (verdict, _, reports) => {
  expect(judge(reports).verdict).toBe(verdict);
});

it('does not trust a report after three minutes, or judge without workloads', () => {
  expect(judge([HEALTHY], { now: minutes(3.1) }).verdict).toBe('unknown');
  expect(judge([HEALTHY], { workloads: [] }).verdict).toBe('untracked');
});

it('does not count a report from before its cluster was updated', () => {
  expect([0, 0.5].map((time) => judge([HEALTHY], { updatedAt: timeAt(time) }).verdict)).toEqual(['healthy', 'unknown']);
});

it('promises no approval by the add-on after one that the hub ignores', () => {
  expect(judge([HEALTHY]).summary).toContain('approve shortly');
  expect(judge([HEALTHY], { approved: [condition('Approved')] }).summary).toContain('it takes a person');
});

it('says that a before-gate judges the old version', () => {
  expect(judge([HEALTHY], { when: 'before' }).caveat).toContain('still run the old version');
});

it('reads the first revision of the add-on, which has no kind, pod name or count', () => {
  const rows = [true, false].map((health) => ({ namespace: 'shop', workloadName: 'web', health }));
  expect(
    judge([report(rows)], { workloads: [{ namespace: 'shop', name: 'web' }] }).clusters[0].workloads,
  ).toMatchObject([{ healthy: 1, required: 2 }]);
});

const SICK = report([pod('a')]);

function atGate(when, own, earlier, { now = minutes(1), unreported = 0, updatedAt } = {}) {
  const of = (cluster, each) => ({ cluster, report: each, updatedAt, restricted: null });
  const health = judgeHealth({
    approval: readApproval(rawApproval(`${when}-two`)),
    tracker: readTracker({ metadata: { name: 'web-1' }, workloads: [WEB] }),
    reports: [of('own', own)],
    earlier: { reports: earlier ? [of('earlier', earlier)] : [], unreported },
    ...{ when, now },
  });
  return `${health.overall}${glanceOf(null, health).ofOldVersion ? ', of the old version' : ''}`;
}

it.each([
  ['unhealthy', 'before a stage, with the updated clusters unhealthy', 'before', HEALTHY, SICK],
  ['unhealthy', 'when that report is old, and the last word', 'before', HEALTHY, SICK, { now: minutes(10) }],
  ['unknown', 'when that report is from before their update', 'before', HEALTHY, SICK, { updatedAt: timeAt(1) }],
  ['unknown', 'when their last report was good, but is old', 'before', HEALTHY, HEALTHY, { now: minutes(10) }],
  ['unknown', 'when the add-on never reported on them', 'before', HEALTHY, null, { unreported: 2 }],
  ['healthy', 'with them healthy, and no report yet on the next', 'before', undefined, HEALTHY],
  ['healthy, of the old version', 'before the first stage', 'before', HEALTHY, null],
  ['unhealthy, of the old version', 'with the next ones unhealthy already', 'before', SICK, HEALTHY],
  ['unhealthy', 'after a stage, with an earlier one unhealthy', 'after', HEALTHY, SICK],
  ['healthy', 'after a stage, with an earlier one unreported', 'after', HEALTHY, null, { unreported: 2 }],
])('a decision goes by %s %s', (expected, _, ...given) => {
  expect(atGate(...given)).toBe(expected);
});
