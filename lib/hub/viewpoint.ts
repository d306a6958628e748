import { randomUUID } from 'node:crypto';
import { describeRight, type Right, type Rights } from '@/lib/auth/access';
import { isRefusal, Refusal } from '@/lib/auth/refusal';
import { AUTHENTICATED, identityKey, withGroupNotice, type Viewer } from '@/lib/auth/viewer';
import type { Call, KubeClient } from '@/lib/kube/client';
import { resourcePath, type ApiResource } from '@/lib/kube/discovery';
import { holdsManifests, KINDS, twinOf, type Kind } from '@/lib/rollouts/kinds';
import { whyReadOnly } from '@/lib/settings/read-only';
import type { FleetIndex } from './fleet-index';
import type { Need } from './needs';

/** Where a viewer may list a kind. Null stands for its cluster-scoped twin. */
export interface Visibility {
  anywhere: boolean;
  /** Equal for viewers who may list the same. */
  key: string;
  has(namespace: string | null): boolean;
}

function rightOf({ verb, kind, namespace, name, subresource }: Need): Right {
  const { group, plural } = twinOf(kind, namespace);
  return { verb, group, resource: plural, subresource, namespace: namespace || undefined, name };
}

/** The empty namespace, which RBAC reads as all of them. */
export const ALL_NAMESPACES = '';

const lacks = (viewer: Viewer, need: Need) => withGroupNotice(viewer, `You lack ${describeRight(rightOf(need))}.`);

/** The hub as one viewer may see and change it. Every query and action takes one. */
export class Viewpoint {
  private readonly rights: Rights;

  constructor(
    readonly index: FleetIndex,
    readonly viewer: Viewer,
    private readonly mode: { reading?: string; asDashboard?: boolean } = {},
  ) {
    this.rights = index.access.of(viewer);
  }

  /** The same viewer, who takes no shared read from before this call, or from before the first call with this key. */
  afresh(reading: string = randomUUID()): Viewpoint {
    return new Viewpoint(this.index, this.viewer, { ...this.mode, reading });
  }

  /** For an action that the viewer has been allowed as a whole. Its single writes then need no right of theirs. */
  asDashboard(): Viewpoint {
    return new Viewpoint(this.index, this.viewer, { ...this.mode, asDashboard: true });
  }

  /** Equal for those who may share a read of the hub. */
  get readKey(): string {
    return `${this.impersonates ? identityKey(this.viewer) : ''} ${this.mode.reading ?? ''}`;
  }

  get readOnly(): string | null {
    return whyReadOnly(this.index.options.settings);
  }

  get client(): KubeClient {
    return this.index.options.client;
  }

  get impersonates(): boolean {
    return this.index.options.settings.access === 'impersonate';
  }

  requireLoaded(): void {
    if (this.index.loaded) return;
    throw new Refusal(503, 'not-loaded', this.index.staleness()?.reason ?? 'The hub is still being loaded.');
  }

  /** The first right that the viewer lacks, as a sentence, or null. Decisions may be a few seconds old. */
  async denial(...needs: Need[]): Promise<string | null> {
    const allowed = await Promise.all(needs.map((need) => this.allows(need)));
    const missing = needs.find((_, index) => !allowed[index]);
    return missing ? lacks(this.viewer, missing) : null;
  }

  async require(...needs: Need[]): Promise<void> {
    const denial = await this.denial(...needs);
    if (denial) throw new Refusal(403, 'forbidden', denial);
  }

  /** For showing a button. A review that fails disables it, and does not take the page with it. */
  async writeDenial(...needs: Need[]): Promise<string | null> {
    if (this.readOnly) return this.readOnly;
    const stale =
      this.index.runs.feeds.every((feed) => feed.state !== 'following' || feed.failure) && this.index.staleness();
    if (stale) return stale.reason;
    return this.denial(...needs).catch((error: unknown) => (isRefusal(error) ? error.message : Promise.reject(error)));
  }

  /** Asks the hub afresh, as every write must. */
  async requireForWrite(...needs: Need[]): Promise<void> {
    if (this.readOnly) throw new Refusal(403, 'read-only', this.readOnly);
    if (this.mode.asDashboard) return;
    const allowed = await Promise.all(needs.map((need) => this.rights.review(rightOf(need))));
    const missing = needs.find((_, index) => !allowed[index]);
    if (missing) throw new Refusal(403, 'forbidden', lacks(this.viewer, missing));
  }

  /** Reviews cluster-wide first, and only then the namespaces given. */
  async visibility(kind: Kind, namespaces: () => string[]): Promise<Visibility> {
    const may = (namespace: string | null) =>
      KINDS[kind].twins.some((twin) => twin.namespaced === (namespace !== null)) &&
      this.allows({ verb: 'list', kind, namespace });
    const [clusterScoped, everywhere] = await Promise.all([may(null), may(ALL_NAMESPACES)]);
    const candidates = everywhere ? [] : namespaces();
    const answers = candidates.map((namespace) => this.rights.allows(rightOf({ verb: 'list', kind, namespace })));
    const settled = answers.some((answer) => typeof answer !== 'boolean') ? await Promise.all(answers) : answers;
    const allowed = new Set(candidates.filter((_, index) => settled[index]));
    return {
      key: [clusterScoped, everywhere, ...allowed].join(),
      anywhere: clusterScoped || everywhere || allowed.size > 0,
      has: (namespace) => (namespace === null ? clusterScoped : everywhere || allowed.has(namespace)),
    };
  }

  resource(kind: Kind, namespace: string | null): ApiResource | undefined {
    return this.index.catalog.find(twinOf(kind, namespace));
  }

  /** Why there is nothing of a kind that the hub does not serve. */
  absence(kind: Kind, namespace?: string | null): string {
    const scope = namespace === undefined ? '' : namespace === null ? 'cluster-scoped ' : 'namespaced ';
    if (this.index.options.settings.command === 'view') return `The files hold no ${scope}${KINDS[kind].noun}.`;
    if (kind === 'reports' || kind === 'trackers') return 'The metric add-on is not installed on this hub.';
    return `This hub serves no ${scope}${KINDS[kind].noun}${scope ? '.' : '. Is it a KubeFleet hub?'}`;
  }

  /** A request about one of our kinds, in the viewer's name where the dashboard impersonates. */
  callFor(kind: Kind, namespace: string | null, ...path: string[]): Call {
    const resource = this.resource(kind, namespace);
    if (!resource) throw new Refusal(404, 'kind-absent', this.absence(kind, namespace));
    const groups = this.viewer.groups.filter((group) => group !== AUTHENTICATED);
    const as = this.impersonates ? { name: this.viewer.name, groups, extra: this.viewer.extra } : undefined;
    return { path: resourcePath(resource, namespace || null, ...path), as, exact: holdsManifests(kind) };
  }

  /** A right over all namespaces, or over the whole namespace, saves a review for each object. */
  async allows(need: Need): Promise<boolean> {
    const { namespace, name, ...wide } = need;
    if (await this.rights.allows(rightOf({ ...wide, namespace: namespace && ALL_NAMESPACES }))) return true;
    if (namespace && (await this.rights.allows(rightOf({ ...wide, namespace })))) return true;
    return name !== undefined && this.rights.allows(rightOf(need));
  }
}
