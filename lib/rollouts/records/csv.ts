import { scopeText } from '@/lib/rollouts/ref';
import type { Waiver } from '@/lib/rollouts/runs/history';
import { versionTitle } from '@/lib/rollouts/versions/names';
import type { HistoryDeed, HistoryRow } from '@/lib/rollouts/views/history';
import { gateName } from '@/lib/rollouts/words/wording';
import { doerOf, stageName } from './words';

const waivers = (all: Waiver[]) => all.map(({ rule, of }) => `${rule} (${of})`).join(', ');

// Programs read these by name and by place, so new ones go to the end.
const COLUMNS: Record<string, (deed: HistoryDeed, run: HistoryRow) => string | null> = {
  time_utc: ({ at }) => at,
  action: ({ action, ignored }) => (ignored ? 'approve-ignored' : action),
  by: (deed) => deed.by ?? `(${doerOf(deed)})`,
  namespace: (_, { namespace }) => scopeText(namespace),
  placement: (_, { placement }) => placement,
  run: (_, { name }) => name,
  // With its number, or a spreadsheet would take 1.10 for 1.1.
  release: (_, run) => (run.version === null ? null : versionTitle(run)),
  gate: ({ gate }) => gate && gateName(gate.when, gate.stage),
  releases_stages: ({ releases }) => releases.map(stageName).join(', '),
  comment: ({ comment }) => comment,
  overrode: ({ overrode }) => overrode.join(', '),
  waived: ({ waived }) => waivers(waived),
  exempt: ({ exempt }) => waivers(exempt),
  outside_rules: ({ outside }) => outside,
  outcome: (_, { outcome }) => outcome,
  rollback_of: (_, { rollback }) => rollback?.name ?? null,
  link: (_, { link }) => link,
  strategy: (_, { strategy }) => strategy,
  version: (_, { version }) => version,
  started_utc: (_, { startedAt }) => startedAt,
  ended_utc: (_, { endedAt }) => endedAt,
  uid: (_, { uid }) => uid,
  gaps: (_, { gaps }) => gaps.join(' '),
};

// A spreadsheet that expects semicolons or tabs also begins a cell after one of those, and after a line break.
const FORMULA = /(^|[;\t\r\n])(?=[ "\u00a0\u3000]*[=+\-@＝＋－＠])|^(?=\s)/g;

function cell(given: string | null): string {
  // Some spreadsheets drop these, which would bare what follows, and a terminal obeys them.
  const text = (given ?? '').replace(/[^\P{Cc}\t\r\n]/gu, '\ufffd').replace(FORMULA, "$1'");
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

const line = (cells: (string | null)[]) => `${cells.map(cell).join(',')}\r\n`;

/** Without the byte order mark, Excel takes the file for the system's own code page. */
export const CSV_HEAD = `\ufeff${line(Object.keys(COLUMNS))}`;

/** A line for each action and approval, oldest first. */
export const csvLines = (run: HistoryRow): string =>
  run.deeds.map((deed) => line(Object.values(COLUMNS).map((valueOf) => valueOf(deed, run)))).join('');
