import { LRUCache } from 'lru-cache';
import { makeMove } from '@/lib/hub/actions/guard';
import { asRefusal } from '@/lib/hub/errors';
import type { Hub } from '@/lib/hub/hub';
import { downOf } from '@/lib/hub/reads/guard';
import { approvalsBeside } from '@/lib/hub/reads/indexed';
import { Viewpoint } from '@/lib/hub/viewpoint';
import type { Leadership } from '@/lib/leader/leadership';
import { valueOr } from '@/lib/rollouts/fact';
import { asksGuard, troubleIn } from '@/lib/rollouts/guard/condition';
import { nextMove, type Move } from '@/lib/rollouts/guard/decide';
import type { Run } from '@/lib/rollouts/objects/run';
import { placementOf } from '@/lib/rollouts/ref';
import { faultField } from '@/lib/telemetry/log';
import type { Lookout, Sighting } from './lookout';

// The index shows a write within moments. Until then, the same move would be decided again.
const AGAIN_AFTER_MS = 5000;

interface Attempt {
  /** The run as it was seen, and what was done about that. */
  key: string;
  againAt: number;
  problem: string | null;
}

/** Does what the policies ask, on the replica that leads. It waits for no run, source or restore to act on another. */
export class Guard {
  private readonly dashboard: Viewpoint;
  private readonly attempts = new LRUCache<string, Attempt>({ max: 10_000, ttl: 60_000 });
  private readonly busy = new Set<string>();

  constructor(
    private readonly hub: Hub,
    private readonly leadership: Leadership,
    private readonly lookout: Lookout,
  ) {
    this.dashboard = Viewpoint.ofDashboard(hub);
    hub.whyUnguarded = (run) =>
      leadership.problem
        ? `It cannot, since the Lease cannot be used: ${leadership.problem}.`
        : (run && leadership.isLeader && this.attempts.get(run.uid)?.problem) || null;
    lookout.needDown((checks) => leadership.isLeader && valueOr(checks.policies, []).some(asksGuard));
    lookout.on('sighting', (sighting) => this.consider(sighting));
    leadership.on('change', () => hub.log.info(`${leadership.isLeader ? 'this' : 'another'} replica is the guard`));
    leadership.on('problem', (problem) =>
      hub.log.error({ problem }, 'the guard does nothing until the Lease can be used'),
    );
  }

  private moveFor({ run, checks, down }: Sighting): Move | null {
    const { index } = this.hub;
    if (!this.leadership.mayAct || !index.runs.feedFor(run.namespace)?.isCurrent || !checks.policies.known) return null;
    const [runs, find] = [index.runsOf(placementOf(run)), approvalsBeside(index, run)];
    return nextMove(run, { condition: { checks, down }, runs, find, now: index.now() });
  }

  private consider(sighting: Sighting): void {
    const { run } = sighting;
    if (this.busy.has(run.uid)) return;
    const [move, last] = [this.moveFor(sighting), this.attempts.get(run.uid)];
    if (!move) return void this.attempts.delete(run.uid);
    const key = `${run.resourceVersion} ${move.type}`;
    if (last?.key === key && performance.now() < last.againAt) return;
    this.busy.add(run.uid);
    void this.attempt({ ...sighting }, move, last?.problem ?? null).then((problem) => {
      this.attempts.set(run.uid, { key, problem, againAt: performance.now() + AGAIN_AFTER_MS });
      this.busy.delete(run.uid);
      this.lookout.lookAt(run);
    });
  }

  /** What is known of `went-down` can be a minute old, so a move that rests on it is decided again. */
  private async confirmed(sighting: Sighting, move: Move): Promise<Move | null> {
    if (move.type === 'approve' || move.type === 'restore') return move;
    if (troubleIn({ ...sighting, down: null }, this.hub.index.now())) return move;
    return this.moveFor({ ...sighting, down: await downOf(this.dashboard.afresh(), sighting.run, sighting.down) });
  }

  /** Gives what went wrong, or null. */
  private async attempt(sighting: Sighting, decided: Move, lastProblem: string | null): Promise<string | null> {
    try {
      const move = await this.confirmed(sighting, decided);
      if (move) await makeMove(this.dashboard, sighting.run, move);
      return null;
    } catch (error) {
      return this.problemOf(sighting.run, decided, error, lastProblem);
    }
  }

  /** Null if it was only overtaken, which the next look sorts out. */
  private problemOf({ namespace, name }: Run, { type }: Move, error: unknown, before: string | null): string | null {
    const refusal = asRefusal(error);
    if (refusal?.status === 409 || refusal?.status === 404) return null;
    const cause = refusal?.message ?? "The dashboard's log has the cause.";
    const problem = `It has tried and failed, and keeps trying. ${cause}`;
    const detail = refusal ? { problem: cause } : faultField(error);
    if (problem !== before)
      this.hub.log.error({ namespace, run: name, move: type, ...detail }, 'the guard could not act');
    return problem;
  }
}
