import { covered, type Interval } from '@/lib/rollouts/runs/intervals';
import { GUARD_NAME } from '@/lib/rollouts/states';
import { parseGoDuration } from '@/lib/rollouts/words/duration';
import { approvalOf } from './kinds-of-deed';
import type { RecordedGate, RecordedStage, RunRecord } from './schema';

/** In milliseconds. The three add up to the time from the run's start to its end. */
export interface Split {
  updating: number;
  waits: number;
  people: number;
}

const timeOf = (text: string | undefined) => Date.parse(text ?? '');

/** From each stop to the next resume. */
function stopsIn({ deeds }: RunRecord, end: number): Interval[] {
  const timesOf = (wanted: string) => deeds.filter(({ action }) => action === wanted).map(({ at }) => timeOf(at));
  const resumes = timesOf('resume');
  return timesOf('stop').map((stop) => [stop, Math.min(end, ...resumes.filter((resume) => resume >= stop))]);
}

function passedByItself({ deeds }: RunRecord, stage: RecordedStage, { when }: RecordedGate): boolean {
  const approval = approvalOf(deeds, stage.name, when);
  return approval?.automatic === true || approval?.by === GUARD_NAME;
}

/** Null unless it has succeeded. Where a wait and an approval stand side by side, the time is the wait's. */
export function splitOf(record: RunRecord): Split | null {
  const bounds: Interval = [timeOf(record.startedAt), timeOf(record.endedAt)];
  if (record.state !== 'succeeded' || !(bounds[0] <= bounds[1])) return null;
  const [timed, manned]: [Interval[], Interval[]] = [[], stopsIn(record, bounds[1])];
  for (const stage of record.stages) {
    for (const gate of stage.gates) {
      const passed = timeOf(gate.passedAt);
      if (gate.type === 'wait') timed.push([passed - (parseGoDuration(gate.waitTime ?? '') ?? 0), passed]);
      else (passedByItself(record, stage, gate) ? timed : manned).push([timeOf(gate.openedAt), passed]);
    }
  }
  const [waits, idle] = [covered(timed, bounds), covered([...timed, ...manned], bounds)];
  return { updating: bounds[1] - bounds[0] - idle, waits, people: idle - waits };
}
