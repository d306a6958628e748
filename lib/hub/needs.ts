import type { Right } from '@/lib/auth/access';
import type { Kind } from '@/lib/rollouts/kinds';
import type { Scope } from '@/lib/rollouts/ref';

/** Something that a viewer may or may not do. Without a name it is about the whole namespace. */
export interface Need {
  verb: Right['verb'];
  kind: Kind;
  namespace: Scope;
  name?: string;
  subresource?: string;
}

/** One object, or all of a scope. */
export type Target = Pick<Need, 'namespace' | 'name'>;

export const toGet = <K extends Kind>(kind: K, { namespace, name }: Target) =>
  ({ verb: 'get', kind, namespace, name }) as const;

export const toList = <K extends Kind>(kind: K, namespace: Scope) => ({ verb: 'list', kind, namespace }) as const;

export const toApprove = (request: Target, run: Target): Need[] => [
  { verb: 'patch', kind: 'approvals', subresource: 'status', namespace: request.namespace, name: request.name },
  toGet('approvals', request),
  toGet('runs', run),
];

/** RBAC cannot tell starting from stopping. */
export const toChange = (run: Target): Need[] => [{ ...toGet('runs', run), verb: 'patch' }, toGet('runs', run)];

export const toCreate = ({ namespace }: Target): Need[] => [{ verb: 'create', kind: 'runs', namespace }];

/** Whether a run may be discarded depends on its phase, so it must be read too. */
export const toDiscard = (run: Target): Need[] => [{ ...toGet('runs', run), verb: 'delete' }, toGet('runs', run)];

/** A verb that kubectl cannot use. With it, the dashboard makes a restore's writes as itself. */
export const toRestore = (run: Target): Need[] => [{ ...toGet('runs', run), verb: 'restore' }, toGet('runs', run)];

/** The same with real rights. The new run has no name yet, so they are needed for the whole scope. */
export const toRestoreByHand = ({ namespace }: Target): Need[] => [
  ...toChange({ namespace }),
  ...toCreate({ namespace }),
  { verb: 'create', kind: 'strategies', namespace },
  { verb: 'delete', kind: 'strategies', namespace },
];

export const toReadSnapshots = (kind: 'snapshots' | 'overrides', namespace: Scope) =>
  [toList(kind, namespace), toGet(kind, { namespace })] as const;
