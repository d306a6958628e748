import { print, write } from '@/bin/output';
import { wholeSelection, writeCsv } from '@/lib/hub/queries/history';
import { focusOnHistory } from '@/lib/hub/reads/focus';
import { approvalsOf, exceptionsOf, releasersOf } from '@/lib/rollouts/records/words';
import { fullName } from '@/lib/rollouts/ref';
import { versionTitle } from '@/lib/rollouts/versions/names';
import { selectionQuery, type HistoryRow } from '@/lib/rollouts/views/history';
import { listNames, oneLine, ownersText } from '@/lib/rollouts/words/wording';
import { coloured, printJson } from './print';
import { checked, connect, EXIT, parseOptions, TEXT } from './session';

const FLAGS = {
  from: TEXT,
  to: TEXT,
  namespace: { ...TEXT, short: 'n' },
  placement: TEXT,
  by: TEXT,
  outcome: TEXT,
  q: { ...TEXT, short: 'q' },
} as const;

function linesOf(run: HistoryRow): string[] {
  const { overrode, waived, exempt, outside } = exceptionsOf(run);
  const details = [
    `released by ${listNames(releasersOf(run))}`,
    ...approvalsOf(run).map(({ gate, by }) => `approved ${gate} by ${listNames(by, 10)}`),
    run.rollback && `rolls back ${run.rollback.name}`,
    run.rolledBackBy && `rolled back by ${run.rolledBackBy.name}`,
    overrode.length > 0 && `despite ${listNames(overrode, 10)}`,
    waived.length > 0 && `overrode ${ownersText(waived)}`,
    exempt.length > 0 && `exempt from ${ownersText(exempt)}`,
    outside.length > 0 && `passed outside the rules ${listNames(outside, 10)}`,
    run.link,
    ...run.gaps,
  ];
  const release = run.version === null ? 'no version' : versionTitle(run);
  return [
    `${run.startedAt}  ${oneLine(fullName(run))}  ${oneLine(release)}  ${coloured(run.outcome)}`,
    ...details.flatMap((detail) => (detail ? `  ${oneLine(detail)}` : [])),
  ];
}

export async function history(args: string[]): Promise<number> {
  const { values, positionals, hub, output } = parseOptions('history', args, FLAGS, ['json', 'csv']);
  if (positionals.length) throw new Error('history takes no argument. See `fleet-rollouts history --help`.');
  const filter = checked(selectionQuery, values);

  const viewpoint = await connect(hub);
  await focusOnHistory(viewpoint, filter);
  const selection = await wholeSelection(viewpoint, filter);
  const { entries, rowOf, notices, counts } = selection;

  if (output === 'json') printJson({ items: entries.map(rowOf), total: entries.length, notices, counts });
  else {
    if (output === 'csv') await writeCsv(selection, write);
    else for (const entry of entries) print(linesOf(rowOf(entry)).join('\n'));
    for (const notice of [...notices, ...(entries.length ? [] : ['No run matches.'])]) console.error(notice);
  }
  return EXIT.asAsked;
}
