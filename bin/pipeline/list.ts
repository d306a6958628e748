import { print } from '@/bin/output';
import { focusOnRuns } from '@/lib/hub/reads/focus';
import { approvalsBeside } from '@/lib/hub/reads/indexed';
import type { Run } from '@/lib/rollouts/objects/run';
import { fullName, placementOf } from '@/lib/rollouts/ref';
import { surveyRuns } from '@/lib/rollouts/runs/list';
import { runRow } from '@/lib/rollouts/runs/row';
import { runQuery } from '@/lib/rollouts/views/inputs';
import { oneLine, versionName } from '@/lib/rollouts/words/wording';
import { printJson, runLine } from './print';
import { checked, connect, EXIT, parseOptions, TEXT } from './session';

export async function list(args: string[]): Promise<number> {
  const own = { namespace: { ...TEXT, short: 'n' }, placement: TEXT, phase: TEXT } as const;
  const { values, positionals, hub, asJson } = parseOptions('list', args, own);
  if (positionals.length) throw new Error('list takes no argument. See `fleet-rollouts list --help`.');
  const filter = checked(runQuery, { namespace: values.namespace, placement: values.placement, phase: values.phase });

  const viewpoint = await connect(hub);
  const { index } = viewpoint;
  const notices = [...(await focusOnRuns(viewpoint, filter)), ...viewpoint.hub.catalog.unshownRuns()];
  const approvalsOf = (run: Run) => approvalsBeside(index, run);
  const items = surveyRuns(index.runs.all(), filter, approvalsOf)
    .found.flatMap((ref) => index.runs.get(ref) ?? [])
    .map((run) => runRow(run, approvalsOf(run), index.now(), index.runsOf(placementOf(run))));

  if (asJson) printJson({ items, total: items.length, notices });
  else {
    const width = items.reduce((most, run) => Math.max(most, fullName(run).length), 0);
    for (const run of items)
      print(`${oneLine(fullName(run)).padEnd(width)}  ${oneLine(versionName(run.version))}  ${runLine(run)}`);
    for (const notice of [...notices, ...(items.length ? [] : ['No run matches.'])]) console.error(notice);
  }
  return EXIT.asAsked;
}
