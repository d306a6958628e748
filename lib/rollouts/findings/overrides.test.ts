import { describe, expect, it } from 'vitest';
import { replace, rule } from '@/demo/fleet/overrides';
import { brief, factsOf, ring, STAGES } from '@/fixtures/facts';
import { deployment, override } from '@/fixtures/forecasts';
import { condition, rawRun } from '@/fixtures/objects';
import { known, unknown } from '@/lib/rollouts/fact';
import { resourcesOf } from '@/lib/rollouts/manifests/manifests';
import { readRun } from '@/lib/rollouts/objects/run';
import { leftOutOf } from '@/lib/rollouts/overrides/checks';
import { overridesFor } from '@/lib/rollouts/overrides/matching';
import { refusesCreate } from '@/lib/rollouts/planning/draft';
import { planFindings, runFindings } from './findings';

const findings = (facts, run = {}) => runFindings(readRun(rawRun({ stages: STAGES, ...run })), factsOf(facts));
const planned = (facts, askedVersion = '1') =>
  planFindings({ name: 'web-2', placement: 'web', strategy: 'rings', askedVersion }, factsOf(facts));
const reported = (type, message) => ({
  onA: { conditions: [condition(type, 'False', 'Failed', { message })] },
  now: 9,
});
const FAULT = {
  override: 'tier',
  resource: 'Deployment shop/web',
  path: '/spec/x',
  cause: 'there is nothing to replace',
};

describe('a failing override', () => {
  const overrideFaults = known([{ fault: FAULT, clusters: ['b', 'c'] }]);

  it('is foreseen with its name, path and cause, and does not refuse a create', () => {
    const [finding] = planned({ overrideFaults }).items;
    expect(finding.message).toMatch(
      /^Override tier .* `\/spec\/x`: there is nothing to replace\. b and c will be held up/,
    );
    expect([finding.severity, refusesCreate(finding)]).toEqual(['blocker', false]);
  });

  it('is one finding, for the clusters where it will fail and where it has', () => {
    expect(brief(findings({ overrideFaults, ...reported('Overridden', 'x') }))).toEqual([
      'blocker override-fails b c a',
    ]);
  });

  it("is told from the hub's status to a viewer who may not read overrides", () => {
    const facts = {
      overrideFaults: unknown('No right.'),
      ...reported('Overridden', 'resourceOverrideSnapshot shop/web-0 is not found'),
    };
    expect(findings(facts).items).toMatchObject([
      { code: 'override-fails', message: expect.stringContaining('shop/web-0 is not found') },
    ]);
    expect(findings({ overrideFaults: unknown('No right.') }).unchecked).toEqual([
      { code: 'override-fails', reason: 'No right.' },
    ]);
  });

  it('is not blamed for a missing version, or for a Work that cannot be written', () => {
    for (const facts of [
      reported('Overridden', 'the master resource snapshot is not found'),
      reported('WorkSynchronized', 'x'),
    ])
      expect(brief(findings(facts))).toEqual(['warning sync-failed a']);
  });
});

it('a stuck cluster that nothing explains shows its own conditions', () => {
  expect(findings(reported('Applied', 'Resources are being applied')).items).toMatchObject([
    {
      code: 'cause-unknown',
      resources: [{ cluster: 'a', resource: 'Applied=False', error: 'Failed: Resources are being applied' }],
    },
  ]);
  const blind = { placement: unknown('No right.'), bindings: unknown('No right.'), now: 9 };
  expect(brief(findings(blind))).toEqual(['warning cause-unknown a']);
});

describe("today's overrides", () => {
  const web = deployment('web:1');
  const resources = resourcesOf([web]);
  const placement = { namespace: 'shop', name: 'web' };
  const scale = (name, more, target = web) =>
    override(name, target, [rule({ region: 'eu' }, replace('/spec/replicas', 9))], more);
  const labelsOf = (name) => ({ region: name });
  const leftOut = (latest, overrides) =>
    leftOutOf(
      [latest],
      {
        placement,
        resources,
        clusters: ['eu', 'us'].map((name) => ({ name, overrides: name === 'eu' ? overrides : [] })),
      },
      labelsOf,
    ).map(({ why, clusters }) => `${why} ${clusters}`);

  it('are picked in the order of their names as text, cluster-scoped ones first', () => {
    const wide = scale('z-0', {}, { apiVersion: 'v1', kind: 'Namespace', metadata: { name: 'shop' } });
    const latest = [scale('a-9'), scale('a-10'), scale('b-0', { placement: { name: 'other' } }), wide];
    expect(overridesFor(latest, placement, resources).map(({ name }) => name)).toEqual(['z-0', 'a-10', 'a-9']);
  });

  it.each([
    ['is in the run', scale('web-1'), ['shop/web-1'], []],
    ['will be in a planned run', scale('web-1'), null, []],
    ['is for another placement', scale('web-1', { placement: { name: 'other', scope: 'Namespaced' } }), [], []],
    ['has the namespaced scope', scale('web-1', { placement: { name: 'web', scope: 'Namespaced' } }), [], ['scope eu']],
    ['has the wrong API version', scale('web-1', {}, { ...web, apiVersion: 'apps/v1beta1' }), [], ['api-version eu']],
    ['was edited after the run began', scale('web-1'), ['shop/web-0'], ['later eu']],
    ['was made after the run began', scale('web-0'), [], ['later eu']],
  ])('when one %s', (_, latest, overrides, expected) => {
    expect(leftOut(latest, overrides)).toEqual(expected);
  });
});

describe('a tracker', () => {
  const trackers = (name) => known((run) => (run === name ? { workloads: [{}] } : undefined));
  const gated = (gates) => ({ stages: [STAGES[0], { ...STAGES[1], before: ['Approval'], gates }] });

  it('is a warning while it can open a gate that is still ahead', () => {
    expect(brief(findings({ trackers: trackers('web-1') }, gated()))).toEqual(['warning auto-approval']);
    expect(
      brief(
        findings({ trackers: trackers('web-1') }, gated({ 'before Approval': [condition('ApprovalRequestCreated')] })),
      ),
    ).toEqual([]);
  });

  it('is missed by a run of the same version under another name', () => {
    const failed = (version) => known([readRun(rawRun({ version, conditions: [condition('Succeeded', 'False')] }))]);
    const stages = [ring('one'), ring('two', { beforeStageTasks: [{ type: 'Approval' }] })];
    expect(brief(planned({ stages, trackers: trackers('web-1'), runs: failed('1') }))).toEqual([
      'note tracker-missing',
    ]);
    expect(brief(planned({ stages, trackers: trackers('web-1'), runs: failed('0') }))).toEqual([]);
  });
});
