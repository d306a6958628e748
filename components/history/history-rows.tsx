import { overriddenText } from '@/components/evidence/finding-names';
import { ChangeLink } from '@/components/ui/link';
import { SEVERITY_LOOK } from '@/components/ui/looks';
import { RowLink } from '@/components/ui/object-link';
import { State } from '@/components/ui/state';
import { Table } from '@/components/ui/table';
import { VersionTitle } from '@/components/ui/version-title';
import { paths } from '@/lib/rollouts/paths';
import { approvalsOf, exceptionsOf, releasersOf } from '@/lib/rollouts/records/words';
import { fullName } from '@/lib/rollouts/ref';
import type { HistoryRow } from '@/lib/rollouts/views/history';
import { listNames, ownersText } from '@/lib/rollouts/words/wording';
import { OUTCOME_LOOK } from './looks';
import { Sequels, Stamp } from './parts';

const Release = (run: HistoryRow) => (
  <>
    <p className="flex flex-wrap gap-x-3 *:min-h-6">
      <RowLink href={paths.historyEntry(run, { uid: run.uid })}>{fullName(run)}</RowLink>{' '}
      <span>{run.version !== null && <VersionTitle of={run} />}</span>
    </p>
    {run.link && (
      <p className="text-muted">
        <ChangeLink url={run.link} />
      </p>
    )}
  </>
);

function Approvals(run: HistoryRow) {
  const approvals = approvalsOf(run);
  const { overrode, waived, exempt, outside } = exceptionsOf(run);
  const warnings = [
    overrode.length > 0 && `Despite ${overriddenText(overrode)}`,
    waived.length > 0 && `Overrode ${ownersText(waived)}`,
    outside.length > 0 && `Passed outside the rules ${listNames(outside)}`,
    run.gaps.length > 0 && 'The record has gaps',
  ].filter((text) => text !== false);
  return (
    <>
      {approvals.map(({ gate, releases, by }) => (
        <p key={gate}>
          {listNames(by, 10)}{' '}
          <span className="text-muted">{releases.length ? `for ${listNames(releases)}` : gate}</span>
        </p>
      ))}
      {!approvals.length && <p className="text-muted">No approval</p>}
      {exempt.length > 0 && <p className="text-muted">Exempt from {ownersText(exempt)}</p>}
      {warnings.map((text) => (
        <p key={text}>
          <State look={SEVERITY_LOOK.warning} label={text} />
        </p>
      ))}
    </>
  );
}

const Ending = (run: HistoryRow) => (
  <>
    <State look={OUTCOME_LOOK[run.outcome]} />
    <div className="text-muted">
      <Sequels run={run} />
    </div>
  </>
);

const COLUMNS = [
  { title: 'Release', cell: Release },
  { title: 'Started (UTC)', cell: ({ startedAt }: HistoryRow) => <Stamp at={startedAt} toMinute />, labelled: true },
  { title: 'Released by', cell: (run: HistoryRow) => listNames(releasersOf(run)), labelled: true },
  { title: 'Approved by', cell: Approvals, labelled: true },
  { title: 'Outcome', cell: Ending },
];

export const HistoryRows = ({ label, runs }: { label: string; runs: HistoryRow[] }) => (
  <Table label={label} columns={COLUMNS} rows={runs} keyOf={({ uid }) => uid} />
);
