import { ASK_EVERY_MS } from './samples';

// How long after a step a query goes out when it is in a hurry, at the most.
const PROMPT_MS = 1000;
// One that had to queue gets back to its turn by so much each time.
const CATCH_UP_MS = 1000;

/**
 * When a check is asked for. A sample is of a whole step, so a verdict is soonest if the query follows that closely.
 * But hundreds at once would hold each other up. So they are spread over the step, until one is out of bounds.
 */
export class Schedule {
  private offset: number;
  private turn = 0;

  /** `chance` is from 0 to 1. A short step goes with a short `for`, which leaves no time to change turns. */
  constructor(
    private readonly step: number,
    private readonly chance: number,
  ) {
    this.offset = chance * (step < ASK_EVERY_MS ? PROMPT_MS : step);
  }

  /** The time of the query that follows one which was sent at `sentAt`. */
  after(sentAt: number, isUrgent: boolean): number {
    const offset = isUrgent ? this.chance * PROMPT_MS : this.offset;
    const isOnTurn = offset === this.offset && Math.abs(sentAt - this.turn) < ASK_EVERY_MS;
    const nextTurn = Math.ceil((sentAt + ASK_EVERY_MS - offset) / this.step) * this.step + offset;
    [this.turn, this.offset] = [isOnTurn ? this.turn + ASK_EVERY_MS : nextTurn, offset];
    return Math.max(this.turn, sentAt + ASK_EVERY_MS - CATCH_UP_MS);
  }
}
