import type { RecordedDeed, RecordedGate } from './schema';

/** The create and the first start, whose doers are the run's releasers. */
export const isReleasing = ({ action, gate }: { action: string; gate?: object | null }): boolean =>
  !gate && (action === 'create' || action === 'start');

/** The last approval of a gate that the hub did not ignore. */
export const approvalOf = (
  deeds: RecordedDeed[],
  stage: string,
  when: RecordedGate['when'],
): RecordedDeed | undefined =>
  deeds.findLast(
    ({ action, gate, ignored }) => action === 'approve' && !ignored && gate?.stage === stage && gate.when === when,
  );
