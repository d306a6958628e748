import type { Phase } from './states';
import type { VersionList } from './views/fleet';
import type { RunDetail, RunRow } from './views/run';

const MOVING: Phase[] = ['stuck', 'awaiting-approval', 'running', 'waiting', 'initializing'];

/** The previous run's version if it is earlier and survives, else the newest earlier one that does. */
export function rollbackVersion(
  run: Pick<RunDetail, 'version' | 'previousVersion'>,
  versions: VersionList['items'],
): string | undefined {
  const earlier = versions.filter(({ version, complete }) => complete && Number(version) < Number(run.version));
  return (earlier.find(({ version }) => version === run.previousVersion) ?? earlier[0])?.version;
}

/** The run that is rolled back if it still moves, else another of the placement that would undo the rollback. */
export function runToStop(rolledBack: string, runs: RunRow[]): RunRow | undefined {
  const moving = runs.filter(({ phase }) => MOVING.includes(phase));
  return moving.find(({ name }) => name === rolledBack) ?? moving[0];
}
