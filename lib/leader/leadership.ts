import { EventEmitter } from 'node:events';
import pLimit from 'p-limit';
import { pause } from '@/lib/kube/backoff';
import { asKubeError, causeOf, isKubeError } from '@/lib/kube/errors';
import type { Annotations, Lease } from '@/lib/kube/lease';

const RENEW_MS = 2500;
const RETRY_MS = 1000;

/** Whether this replica does the work that only one may. Without a Lease it always does. */
export class Leadership extends EventEmitter<{ change: []; problem: [problem: string] }> {
  /** As last heard. Only `mayAct` says that no other replica can have taken over since. */
  isLeader: boolean;
  /** Why the Lease cannot be used, as a clause. */
  problem: string | null = null;
  private readonly records = new Map<string, () => string>();
  private readonly inTurn = pLimit(1);
  private readonly stopping = new AbortController();

  constructor(readonly lease: Lease | null) {
    super();
    this.isLeader = !lease;
  }

  get mayAct(): boolean {
    return this.isLeader && (this.lease?.isHeld ?? true);
  }

  /** Has each renewal store a text for the next leader, so that a replica which has lost the Lease cannot. */
  store(annotation: string, text: () => string): void {
    this.records.set(annotation, text);
  }

  async run(): Promise<void> {
    const { signal } = this.stopping;
    while (this.lease && !signal.aborted) {
      const wasLeader = this.isLeader;
      await this.renew();
      // What a new leader starts from is stored at once, or a crash would make the next one start afresh.
      if (wasLeader || !this.isLeader) await pause(RENEW_MS, signal);
    }
  }

  /** Resolves once the texts are on the hub, or another replica leads. */
  async save(signal: AbortSignal): Promise<void> {
    while (this.lease && this.isLeader && !(await this.renew()) && !signal.aborted) await pause(RETRY_MS, signal);
  }

  /** Hands the Lease on, so that the next leader need not wait. */
  async stop(): Promise<void> {
    this.stopping.abort();
    await this.inTurn(() => this.lease?.release(this.annotations())).catch(() => undefined);
    this.isLeader = false;
  }

  private annotations(): Annotations {
    return Object.fromEntries(this.isLeader ? [...this.records].map(([name, text]) => [name, text()]) : []);
  }

  /** Says whether the hub answered. */
  private renew(): Promise<boolean> {
    return this.inTurn(async () => {
      if (this.stopping.signal.aborted) return false;
      try {
        const outcome = await this.lease?.hold(this.annotations());
        const isNews = outcome === 'taken' || (outcome === 'another' && this.isLeader);
        [this.isLeader, this.problem] = [outcome !== 'another', null];
        if (isNews) this.emit('change');
      } catch (error) {
        // The hub's refusal names the right that is missing.
        const problem = isKubeError(error, 403, 404, 422) ? error.message : causeOf(asKubeError(error));
        if (problem !== this.problem) this.emit('problem', problem);
        this.problem = problem;
      }
      return this.problem === null;
    });
  }
}
