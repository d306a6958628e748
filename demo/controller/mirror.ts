import { setMaxListeners } from 'node:events';
import type { Call, KubeClient } from '@/lib/kube/client';
import { resourcePath } from '@/lib/kube/discovery';
import { isKubeError } from '@/lib/kube/errors';
import { Follower, type Identity } from '@/lib/kube/follow';
import type { HubRelease } from '@/lib/stand-in/crds';
import { SERVED_KINDS, servedKind, type Family } from '@/lib/stand-in/kinds';
import { PARENT, type Metadata, type Resource } from './objects';

type Place = Pick<Metadata, 'name' | 'namespace'>;

const keyOf = ({ namespace, name }: Place | Identity) => `${namespace ?? ''}/${name}`;

/** The controller's view of an API server: watched, and updated by its own writes at once. */
export class Mirror {
  private readonly objects = new Map<Family, Map<string, { metadata: Metadata }>>();
  private readonly stopping = new AbortController();

  constructor(
    private readonly client: KubeClient,
    readonly now: () => number = Date.now,
    /** The release whose controller is played. */
    readonly plays: HubRelease = 'main',
  ) {
    setMaxListeners(0, this.stopping.signal);
  }

  async start(): Promise<void> {
    const loads = SERVED_KINDS.map(
      (kind) =>
        new Promise<void>((healthy, reject) => {
          const objects = this.objectsOf(kind.family);
          const follower = new Follower(this.client, resourcePath(kind, null), {
            put: (_, object) => this.keep(kind.family, object),
            remove: (identity) => objects.delete(keyOf(identity)),
            retain: (isListed) => {
              for (const [key, { metadata }] of objects) {
                const { namespace = null, name } = metadata;
                if (kind.namespaced === (namespace !== null) && !isListed({ namespace, name })) objects.delete(key);
              }
            },
            healthy,
            failing: () => undefined,
          });
          void follower.run(this.stopping.signal).then((outcome) => reject(new Error(`${kind.plural}: ${outcome}`)));
        }),
    );
    await Promise.all(loads);
  }

  stop(): void {
    this.stopping.abort();
    this.client.credentials.close();
  }

  get<F extends Family>(family: F, place: Place): Resource<F> | undefined {
    return this.objectsOf(family).get(keyOf(place)) as Resource<F> | undefined;
  }

  all<F extends Family>(family: F): Resource<F>[] {
    return [...this.objectsOf(family).values()] as Resource<F>[];
  }

  ownedBy<F extends Family>(family: F, { namespace, name }: Place): Resource<F>[] {
    return this.all(family).filter(
      ({ metadata }) => metadata.namespace === namespace && metadata.labels?.[PARENT] === name,
    );
  }

  /** A create ignores the status, so that is written afterwards. */
  async create<F extends Family>(family: F, object: Resource<F>): Promise<Resource<F>> {
    const { status, ...rest } = object as { metadata: Metadata; status?: object };
    const kind = servedKind(family, object.metadata.namespace);
    const body = { apiVersion: `${kind.group}/${kind.version}`, kind: kind.kind, ...rest };
    const created = await this.write(family, {
      method: 'POST',
      path: resourcePath(kind, object.metadata.namespace ?? null),
      body,
    });
    return status ? this.patchStatus(family, created.metadata, status) : created;
  }

  patch<F extends Family>(family: F, place: Place, body: object): Promise<Resource<F>> {
    return this.write(family, { method: 'PATCH', path: this.pathOf(family, place), body });
  }

  /** Fails with a conflict if the metadata has a resourceVersion that is out of date. */
  patchStatus<F extends Family>(family: F, metadata: Metadata, status: object): Promise<Resource<F>> {
    const body = { metadata: { resourceVersion: metadata.resourceVersion }, status };
    return this.write(family, { method: 'PATCH', path: `${this.pathOf(family, metadata)}/status`, body });
  }

  async delete(family: Family, metadata: Metadata): Promise<void> {
    const body = { apiVersion: 'v1', kind: 'DeleteOptions', preconditions: { uid: metadata.uid } };
    await this.client.json({ method: 'DELETE', path: this.pathOf(family, metadata), body }).catch((error: unknown) => {
      if (!isKubeError(error, 404)) throw error;
    });
    this.objectsOf(family).delete(keyOf(metadata));
  }

  async ensureNamespace(name: string): Promise<void> {
    const body = { apiVersion: 'v1', kind: 'Namespace', metadata: { name } };
    await this.client.json({ method: 'POST', path: '/api/v1/namespaces', body }).catch((error: unknown) => {
      if (!isKubeError(error, 409)) throw error;
    });
  }

  private pathOf(family: Family, { namespace, name }: Place): string {
    return resourcePath(servedKind(family, namespace), namespace ?? null, name);
  }

  private objectsOf(family: Family): Map<string, { metadata: Metadata }> {
    const objects = this.objects.get(family) ?? new Map<string, { metadata: Metadata }>();
    this.objects.set(family, objects);
    return objects;
  }

  private keep(family: Family, raw: unknown): void {
    const object = raw as { metadata: Metadata };
    const before = this.objectsOf(family).get(keyOf(object.metadata));
    const isOlder = Number(object.metadata.resourceVersion) < Number(before?.metadata.resourceVersion);
    if (!isOlder) this.objectsOf(family).set(keyOf(object.metadata), object);
  }

  private async write<F extends Family>(family: F, call: Call): Promise<Resource<F>> {
    const written = await this.client.json(call);
    this.keep(family, written);
    return written as Resource<F>;
  }
}
