import { LRUCache } from 'lru-cache';
import type { Catalog } from '@/lib/hub/watch/catalog';
import { pause } from '@/lib/kube/backoff';
import type { KubeClient } from '@/lib/kube/client';
import { twinOf } from '@/lib/rollouts/kinds';
import { traitsFrom, type Clues, type Proof, type TraitName, type Traits } from '@/lib/rollouts/traits/traits';
import { readWaitPattern } from './wait-pattern';

const REFRESH_MS = 300_000;
const RETRY_MS = 20_000;

/** What is known of the hub's release, for all viewers. */
export class TraitStore {
  /** By UID, the runs whose overrides have been searched for a proof. */
  readonly examined = new LRUCache<string, true>({ max: 10_000 });
  private readonly clues: Clues;
  private firstRead: Promise<unknown> | null = null;

  constructor(
    private readonly client: KubeClient,
    private readonly catalog: Catalog,
    given: Pick<Clues, 'release' | 'told'>,
  ) {
    this.clues = { ...given, proofs: {}, pattern: null };
  }

  /** Whether anything is left to find out. */
  get isOpen(): boolean {
    const { release, told } = this.clues;
    return release === 'auto' && (!told || Object.values(told).some(({ guessed }) => guessed));
  }

  get proofs(): Readonly<Clues['proofs']> {
    return this.clues.proofs;
  }

  /** As far as they are known without asking the hub. */
  get known(): Traits {
    return traitsFrom(this.clues);
  }

  async read(): Promise<Traits> {
    if (this.isOpen) await (this.firstRead ??= this.readPattern());
    return this.known;
  }

  /** The newest counts, since a hub can be upgraded. */
  prove(name: TraitName, proof: Proof | null): void {
    if (proof && proof.at >= (this.clues.proofs[name]?.at ?? '')) this.clues.proofs[name] = proof;
  }

  async keepCurrent(signal: AbortSignal): Promise<void> {
    while (this.isOpen && !signal.aborted) {
      const reading = this.readPattern();
      this.firstRead ??= reading;
      await pause((await reading) ? REFRESH_MS : RETRY_MS, signal);
    }
  }

  /** False if the hub did not answer. What was known then stays. */
  private async readPattern(): Promise<boolean> {
    if (!this.catalog.resources) await this.catalog.refresh();
    const strategies = this.catalog.find(twinOf('strategies', null));
    if (!strategies) return false;
    try {
      this.clues.pattern = await readWaitPattern(this.client, strategies);
      return true;
    } catch {
      return false;
    }
  }
}
