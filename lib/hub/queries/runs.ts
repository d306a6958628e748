import { toApprove, toCreate, toDiscard, toStart, toStop } from '@/lib/hub/needs';
import { openList } from '@/lib/hub/reads/listing';
import { fetchExisting } from '@/lib/hub/reads/objects';
import { blindness, hasPolicy } from '@/lib/hub/reads/policies';
import { recordAfterDiscard } from '@/lib/hub/reads/records';
import { hubFreezeNotices, ruleDenial, rulesOfRun } from '@/lib/hub/reads/rule-views';
import { rulesOf } from '@/lib/hub/reads/rules';
import { approvalFinder, approvalsFact, requireRun, runbookFor, versionFacts } from '@/lib/hub/reads/runs';
import { knownLabels, labelSearch } from '@/lib/hub/reads/version-labels';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { valueOr } from '@/lib/rollouts/fact';
import { pageOf, unpaged } from '@/lib/rollouts/lists';
import { toYaml } from '@/lib/rollouts/manifests/yaml';
import type { Run } from '@/lib/rollouts/objects/run';
import { keyOf, placementOf, type Ref } from '@/lib/rollouts/ref';
import { runDetailOf } from '@/lib/rollouts/runs/detail';
import { orderFor, surveyRuns } from '@/lib/rollouts/runs/list';
import { gateAwaitingApproval, NO_APPROVALS } from '@/lib/rollouts/runs/phase';
import { runRow } from '@/lib/rollouts/runs/row';
import { withoutManagedFields } from '@/lib/rollouts/secrets/hub-objects';
import type { RunFilter } from '@/lib/rollouts/views/inputs';
import type { ObjectYaml, RunDetail, RunList } from '@/lib/rollouts/views/run';

export async function listRuns(viewpoint: Viewpoint, filter: RunFilter): Promise<RunList> {
  const { index } = viewpoint;
  const { visible, notices } = await openList(viewpoint, 'runs', filter);
  const { approvalsOf, key } = await approvalFinder(viewpoint, visible.has);
  const search = await labelSearch(viewpoint, filter, visible);
  const { found, ...totals } = index.survey(['runs', unpaged(filter), visible.key, key, search.key], () => {
    const runs = index.runs.sorted(...orderFor(filter)).filter(({ namespace }) => visible.has(namespace));
    const namespaces = index.runs.namespaces().filter(visible.has);
    return { ...surveyRuns(runs, filter, approvalsOf, search.findLabel), namespaces };
  });
  const runs = pageOf(found, filter).flatMap((ref) => index.runs.get(ref) ?? []);
  const findLabel = await knownLabels(viewpoint, runs);
  const now = index.asOf('runs');
  const othersOf = (run: Run) => index.runsOf(placementOf(run));
  const items = runs.map((run) => runRow(run, approvalsOf(run), now, othersOf(run), findLabel(run)));
  const freezes = await hubFreezeNotices(viewpoint);
  return { items, total: found.length, notices, ...totals, freezes, unlabelled: search.unlabelled };
}

export async function getRun(viewpoint: Viewpoint, ref: Ref): Promise<RunDetail> {
  return detailOf(viewpoint, await requireRun(viewpoint, ref));
}

export async function detailOf(viewpoint: Viewpoint, run: Run): Promise<RunDetail> {
  const [approvals, release, runbook, change, discard, create, approve, rules, record] = await Promise.all([
    approvalsFact(viewpoint, run),
    versionFacts(viewpoint, run),
    runbookFor(viewpoint, run),
    viewpoint.writeDenial(...(run.state === 'Run' ? toStop(run) : toStart(run))),
    viewpoint.writeDenial(...toDiscard(run)),
    viewpoint.writeDenial(...toCreate(run)),
    viewpoint.writeDenial(...toApprove({ namespace: run.namespace }, run)),
    rulesOf(viewpoint, placementOf(run)),
    recordAfterDiscard(viewpoint, run),
  ]);
  const find = valueOr(approvals, NO_APPROVALS);
  const shown = await rulesOfRun(viewpoint, run, rules, find);
  const atGate = shown.rulesAt(gateAwaitingApproval(run, find)?.request ?? null);
  const blind = blindness(viewpoint, rules)?.message ?? null;
  const denials = {
    ...{ discard, create, change: change ?? (run.state === 'Run' ? null : blind) },
    approve: approve ?? blind ?? ruleDenial(atGate),
  };
  const facts = { ...release, approvals, runbook, denials, rules: shown, hasPolicy: await hasPolicy(viewpoint, run) };
  return runDetailOf(run, { ...facts, record, now: viewpoint.index.asOf('runs') });
}

export async function getRunYaml(viewpoint: Viewpoint, ref: Ref): Promise<ObjectYaml> {
  const { resourceVersion } = await requireRun(viewpoint, ref);
  return viewpoint.shared(`yaml ${keyOf(ref)} ${resourceVersion}`, async () => {
    const raw = await fetchExisting(viewpoint, 'runs', ref);
    return { yaml: toYaml(withoutManagedFields(raw)) };
  });
}
