import { EventEmitter } from 'node:events';
import { backoffMs, pause } from '@/lib/kube/backoff';
import type { KubeClient } from '@/lib/kube/client';
import { discover, discoverVersion, type ApiResource } from '@/lib/kube/discovery';
import { asKubeError, isKubeError, type KubeError } from '@/lib/kube/errors';
import { OWN_GROUP, twinOf, type OwnKind, type Twin } from '@/lib/rollouts/kinds';

const REFRESH_MS = 20_000;

// The stored version, which every release serves. v1 came later and lacks some kinds.
const PREFERRED_VERSION = 'v1beta1';

const NEWER_GROUP = 'rollout.kubefleet.dev';

const isFleetGroup = (group: string) =>
  group === OWN_GROUP || /(^|\.)(kubernetes-fleet\.io|kubefleet\.dev)$/.test(group);

const nameOf = ({ group, version, kind }: ApiResource) => `${group}/${version}/${kind}`;

/** Which of KubeFleet's kinds and of ours the hub serves, kept current as CRDs come and go. */
export class Catalog extends EventEmitter<{ change: [] }> {
  /** Null until the hub has answered once. */
  resources: ApiResource[] | null = null;
  failure: { error: KubeError; since: number } | null = null;
  private pending: Promise<void> | null = null;

  constructor(private readonly client: KubeClient) {
    super();
    this.setMaxListeners(0);
  }

  find({ group, kind }: Pick<Twin, 'group' | 'kind'>): ApiResource | undefined {
    const versions = this.resources?.filter((resource) => resource.group === group && resource.kind === kind);
    return versions?.find(({ version }) => version === PREFERRED_VERSION) ?? versions?.[0];
  }

  /** Says so if the hub also serves the newer kinds of runs, which have the same names and other fields. */
  unshownRuns(): string[] {
    const isServed = this.resources?.some(({ group }) => group === NEWER_GROUP);
    return isServed ? [`This hub also serves \`${NEWER_GROUP}\`. Its runs and approval requests are not shown.`] : [];
  }

  refresh(): Promise<void> {
    return (this.pending ??= this.read().finally(() => (this.pending = null)));
  }

  /** For a decision, which must not miss a kind of ours that was installed since the last look. */
  async noticeOwnKinds(kinds: readonly OwnKind[]): Promise<void> {
    const lacking = kinds.map((kind) => twinOf(kind, null)).filter((twin) => !this.find(twin));
    if (!lacking.length) return;
    const served = await discoverVersion(this.client, OWN_GROUP, 'v1').catch((error: unknown) =>
      // A proxy may refuse a group that it does not know.
      isKubeError(error, 403) ? [] : Promise.reject(error),
    );
    const added = served.filter(({ kind }) => lacking.some((twin) => twin.kind === kind));
    if (!added.length) return;
    // A look that is under way may have begun before that.
    await this.pending;
    this.resources = [...(this.resources ?? []), ...added.filter((each) => !this.find(each))];
    this.emit('change');
  }

  async keepCurrent(signal: AbortSignal): Promise<void> {
    for (let failures = 0; !signal.aborted;) {
      await this.refresh();
      failures = this.failure ? failures + 1 : 0;
      await pause(this.failure ? this.failure.error.retryAfterMs + backoffMs(failures) : REFRESH_MS, signal);
    }
  }

  /** A server that is starting lists only some of its kinds, so a loss counts only once it is ready. */
  private async discoverSettled(): Promise<ApiResource[]> {
    const found = await discover(this.client, isFleetGroup);
    const names = new Set(found.map(nameOf));
    if ((this.resources ?? []).every((known) => names.has(nameOf(known)))) return found;
    await this.client.requireReady();
    return discover(this.client, isFleetGroup);
  }

  private async read(): Promise<void> {
    try {
      this.resources = await this.discoverSettled();
      this.failure = null;
    } catch (error) {
      this.failure = { error: asKubeError(error), since: this.failure?.since ?? Date.now() };
    }
    this.emit('change');
  }
}
