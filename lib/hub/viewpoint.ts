import { randomUUID } from 'node:crypto';
import { describeRight, type Right, type Rights } from '@/lib/auth/access';
import { isRefusal, Refusal } from '@/lib/auth/refusal';
import { AUTHENTICATED, identityKey, withGroupNotice, type Viewer } from '@/lib/auth/viewer';
import type { FleetIndex } from '@/lib/hub/watch/fleet-index';
import type { Call, KubeClient } from '@/lib/kube/client';
import { resourcePath, type ApiResource } from '@/lib/kube/discovery';
import { holdsManifests, KINDS, twinOf, type Kind } from '@/lib/rollouts/kinds';
import { ALL_NAMESPACES, namespaceIn, scopeText, type Scope } from '@/lib/rollouts/ref';
import { GUARD_NAME } from '@/lib/rollouts/states';
import { whyReadOnly } from '@/lib/settings/read-only';
import type { Hub } from './hub';
import type { Need } from './needs';

/** Where a viewer may list a kind. */
export interface Visibility {
  anywhere: boolean;
  /** Equal for viewers who may list the same. */
  key: string;
  has(namespace: Scope): boolean;
}

function rightOf({ verb, kind, namespace, name, subresource }: Need): Right {
  const { group, plural } = twinOf(kind, namespace);
  return { verb, group, resource: plural, subresource, namespace: namespaceIn(namespace) ?? undefined, name };
}

/** The hub as one viewer may see and change it. Every query and action takes one. */
export class Viewpoint {
  readonly index: FleetIndex;
  private readonly rights: Rights;

  constructor(
    readonly hub: Hub,
    readonly viewer: Viewer,
    private readonly mode: { reading?: string; asDashboard?: boolean; isNobody?: boolean } = {},
  ) {
    this.index = hub.index;
    this.rights = mode.isNobody ? hub.access.own : hub.access.of(viewer);
  }

  /** For work that no person asked for. It has the dashboard's own rights, and impersonates nobody. */
  static ofDashboard(hub: Hub): Viewpoint {
    return new Viewpoint(hub, { name: GUARD_NAME, groups: [], validUntil: Infinity }, { isNobody: true });
  }

  /** The same viewer, who takes no read from before this call. Those with the same key share theirs for a few seconds. */
  afresh(reading: string = randomUUID()): Viewpoint {
    return new Viewpoint(this.hub, this.viewer, { ...this.mode, reading });
  }

  get isAfresh(): boolean {
    return this.mode.reading !== undefined;
  }

  /** For an action that the viewer has been allowed as a whole. Its single writes then need no right of theirs. */
  asDashboard(): Viewpoint {
    return new Viewpoint(this.hub, this.viewer, { ...this.mode, asDashboard: true });
  }

  /** Equal for those who read the hub under the same name, and so may share what they read. */
  get reader(): string {
    return this.impersonates ? identityKey(this.viewer) : '';
  }

  shared<Value>(key: string, read: () => Promise<Value>, among = this.hub.sharedReads): Promise<Value> {
    return among.get(`${this.reader} ${this.mode.reading ?? ''} ${key}`, read);
  }

  /** Works something out from snapshots, once for all viewers. The caller checks the viewer's rights first. */
  derive<Value extends object>(inputs: unknown[], compute: () => Promise<Value>): Promise<Value> {
    return this.hub.derived.get(inputs, (key) => this.shared(key, compute));
  }

  get readOnly(): string | null {
    const { settings } = this.hub;
    // That nobody is signed in binds only people.
    return whyReadOnly(this.mode.isNobody ? { ...settings, auth: 'local' } : settings);
  }

  get client(): KubeClient {
    return this.hub.client;
  }

  get impersonates(): boolean {
    return this.hub.settings.access === 'impersonate' && !this.mode.isNobody;
  }

  /** False for the dashboard's own work. */
  get isPerson(): boolean {
    return !this.mode.isNobody;
  }

  /** Those verbs need a dashboard with rights of its own. A local one has the user's, and one that impersonates has none. */
  get takesDashboardVerbs(): boolean {
    return this.hub.settings.auth !== 'local' && !this.impersonates && this.isPerson;
  }

  requireLoaded(): void {
    if (this.index.loaded) return;
    throw new Refusal(503, 'not-loaded', this.index.staleness()?.reason ?? 'The hub is still being loaded.');
  }

  /** The first right that the viewer lacks, as a sentence, or null. Decisions may be a few seconds old. */
  async denial(...needs: Need[]): Promise<string | null> {
    const allowed = await Promise.all(needs.map((need) => this.allows(need)));
    const missing = needs.find((_, index) => !allowed[index]);
    return missing ? this.lacks(missing) : null;
  }

  async require(...needs: Need[]): Promise<void> {
    this.requireLoaded();
    const denial = await this.denial(...needs);
    if (denial) throw new Refusal(403, 'forbidden', denial);
  }

  /** For showing a button. A review that fails disables it, and does not take the page with it. */
  async writeDenial(...needs: Need[]): Promise<string | null> {
    if (this.readOnly) return this.readOnly;
    const stale = !this.index.hubAnswers && this.index.staleness();
    if (stale) return stale.reason;
    return this.denial(...needs).catch((error: unknown) => (isRefusal(error) ? error.message : Promise.reject(error)));
  }

  /** Asks the hub afresh, as every write must. */
  async requireForWrite(...needs: Need[]): Promise<void> {
    this.requireLoaded();
    if (this.readOnly) throw new Refusal(403, 'read-only', this.readOnly);
    if (this.mode.asDashboard) return;
    const allowed = await Promise.all(
      needs.map((need) => this.either(need, (way) => this.rights.review(rightOf(way)))),
    );
    const missing = needs.find((_, index) => !allowed[index]);
    if (missing) throw new Refusal(403, 'forbidden', this.lacks(missing));
  }

  /** Reviews cluster-wide first, and only then the namespaces given. */
  async visibility(kind: Kind, namespaces: () => string[]): Promise<Visibility> {
    const may = (namespace: Scope) =>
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
      has: (namespace) => (namespace === null ? clusterScoped : everywhere || allowed.has(scopeText(namespace))),
    };
  }

  resource(kind: Kind, namespace: Scope): ApiResource | undefined {
    return this.hub.catalog.find(twinOf(kind, namespace));
  }

  /** Why there is nothing of a kind that the hub does not serve. */
  absence(kind: Kind, namespace?: Scope): string {
    const scope = namespace === undefined ? '' : namespace === null ? 'cluster-scoped ' : 'namespaced ';
    if (this.hub.settings.command === 'view') return `The files hold no ${scope}${KINDS[kind].noun}.`;
    if (kind === 'rolloutPolicies' || kind === 'freezes' || kind === 'records')
      return `This hub has no ${KINDS[kind].noun}. \`fleet-rollouts crds\` prints their CRD.`;
    if (kind === 'reports' || kind === 'trackers') return 'The metric add-on is not installed on this hub.';
    return `This hub serves no ${scope}${KINDS[kind].noun}${scope ? '.' : '. Is it a KubeFleet hub?'}`;
  }

  /** A request about one of our kinds, in the viewer's name where the dashboard impersonates. */
  callFor(kind: Kind, namespace: Scope, ...path: string[]): Call {
    const resource = this.resource(kind, namespace);
    if (!resource) throw new Refusal(404, 'kind-absent', this.absence(kind, namespace));
    const groups = this.viewer.groups.filter((group) => group !== AUTHENTICATED);
    const as = this.impersonates ? { name: this.viewer.name, groups, extra: this.viewer.extra } : undefined;
    return { path: resourcePath(resource, namespaceIn(namespace), ...path), as, exact: holdsManifests(kind) };
  }

  allows(need: Need): Promise<boolean> {
    return this.either(need, (way) => this.allowsExactly(way));
  }

  private otherWay(need: Need): Need | null {
    return need.or && this.takesDashboardVerbs ? { ...need, verb: need.or, subresource: undefined } : null;
  }

  private async either(need: Need, holds: (way: Need) => Promise<boolean>): Promise<boolean> {
    const other = this.otherWay(need);
    return (await holds(need)) || (other !== null && holds(other));
  }

  private lacks(need: Need): string {
    const who = this.isPerson ? 'You lack' : 'The dashboard itself lacks';
    const other = this.otherWay(need) ? ` The verb \`${need.or}\` would do too.` : '';
    return withGroupNotice(this.viewer, `${who} ${describeRight(rightOf(need))}.${other}`);
  }

  /** A right over all namespaces, or over the whole namespace, saves a review for each object. */
  private async allowsExactly(need: Need): Promise<boolean> {
    const { namespace, name, ...wide } = need;
    if (await this.rights.allows(rightOf({ ...wide, namespace: namespace && ALL_NAMESPACES }))) return true;
    if (namespaceIn(namespace) && (await this.rights.allows(rightOf({ ...wide, namespace })))) return true;
    return name !== undefined && this.rights.allows(rightOf(need));
  }
}
