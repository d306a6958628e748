import { setTimeout as sleep } from 'node:timers/promises';
import type { Hub } from '@/lib/hub/hub';
import { evidenceOn } from '@/lib/hub/reads/findings';
import { healthOf, healthOfRun } from '@/lib/hub/reads/health';
import { approvalsBeside } from '@/lib/hub/reads/indexed';
import { rulesOf } from '@/lib/hub/reads/rules';
import { awaitedLabels } from '@/lib/hub/reads/version-labels';
import { Viewpoint } from '@/lib/hub/viewpoint';
import { known } from '@/lib/rollouts/fact';
import type { Due } from '@/lib/rollouts/news/ledger';
import { newsOf, type News } from '@/lib/rollouts/news/message';
import { needsWarnings, NO_WARNINGS, warningsOf, type Warnings } from '@/lib/rollouts/news/warnings';
import type { Run } from '@/lib/rollouts/objects/run';
import { placementOf } from '@/lib/rollouts/ref';
import { gateFactsOf } from '@/lib/rollouts/rules/gate-view';
import { faultField } from '@/lib/telemetry/log';

// A message is worth more soon than complete.
const PATIENCE_MS = 3000;

export const isDeleted = ({ index }: Hub, run: Run): boolean =>
  index.runs.covers(run.namespace) && index.runs.get(run)?.uid !== run.uid;

async function warningsOn(viewpoint: Viewpoint, { run, happening: { type, approval } }: Due): Promise<Warnings> {
  if (!needsWarnings(type)) return NO_WARNINGS;
  const health = approval ? healthOf(viewpoint, approval, known(run)) : healthOfRun(viewpoint, run);
  const reading = evidenceOn(viewpoint, run, health).catch((error: unknown) =>
    viewpoint.hub.log.error(faultField(error), 'checks for a notification'),
  );
  const evidence = await Promise.race([reading, sleep(PATIENCE_MS, null, { ref: false })]);
  return warningsOf(type, evidence?.findings ?? null, evidence?.health ?? null);
}

async function rulesAt(viewpoint: Viewpoint, run: Run, { approval }: Due['happening']): Promise<string[]> {
  const facts = approval && gateFactsOf(await rulesOf(viewpoint, placementOf(run)), run, approval, viewpoint.viewer);
  if (!facts) return [];
  const held = facts.barriers.filter(({ rule }) => rule !== 'consent-missing').map(({ message }) => message);
  return [...facts.needs.map(({ text }) => text), ...held, ...(facts.outside ? [facts.outside] : [])];
}

/** Says what holds now, however long the message has waited. What is not `wanted` is not read. */
export async function compose(hub: Hub, due: Due, wanted: { warnings: boolean; label: boolean }): Promise<News> {
  const { index, traits } = hub;
  const indexed = index.runs.get(due.run);
  const run = indexed?.uid === due.run.uid ? indexed : due.run;
  const viewpoint = Viewpoint.ofDashboard(hub);
  const [warnings, findLabel, rules] = await Promise.all([
    wanted.warnings ? warningsOn(viewpoint, { ...due, run }) : NO_WARNINGS,
    wanted.label ? awaitedLabels(viewpoint, run) : null,
    rulesAt(viewpoint, run, due.happening),
  ]);
  return newsOf(due.happening, {
    ...{ run, isDeleted: isDeleted(hub, run), find: approvalsBeside(index, run), warnings, rules },
    ...{ versionLabel: findLabel?.(run) ?? null, emptyStages: traits.known.skipsEmptyStages, now: index.now() },
  });
}
