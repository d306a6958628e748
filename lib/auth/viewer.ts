import { Refusal } from './refusal';

export interface Viewer {
  name: string;
  groups: string[];
  /** When the name and groups must be established again. An event stream ends then. */
  validUntil: number;
}

export const IDENTITY_MS = 5 * 60_000;
export const AUTHENTICATED = 'system:authenticated';

export const anonymousViewer = (): Viewer => ({
  name: 'fleet-rollouts:anonymous',
  groups: [],
  validUntil: Date.now() + IDENTITY_MS,
});

const isReserved = (name: string) => /^(system|kubeadm):/.test(name);

// HTTP drops blanks around a header's value, so " system:masters" would be impersonated as the real thing.
const isWellFormed = (name: string) =>
  name !== '' && name === name.trim() && !/\p{Cc}/u.test(name) && name.length <= 512;

/** The identity that a proxy or a provider vouches for, under the names that the hub's RBAC knows. */
export function signedInViewer(
  claimed: Viewer,
  { userPrefix, groupPrefix }: { userPrefix: string; groupPrefix: string },
): Viewer {
  const name = userPrefix + claimed.name;
  if (!isWellFormed(claimed.name) || !isWellFormed(name)) {
    throw new Refusal(
      401,
      'bad-identity',
      'The user name is empty, too long, or has control characters or outer blanks.',
    );
  }
  if (isReserved(name)) {
    throw new Refusal(401, 'reserved-identity', 'Names that begin with system: or kubeadm: are never accepted.');
  }
  const groups = claimed.groups.filter(isWellFormed).map((group) => groupPrefix + group);
  // A review adds no group by itself.
  const accepted = new Set([...groups.filter((group) => isWellFormed(group) && !isReserved(group)), AUTHENTICATED]);
  return { name, groups: [...accepted], validUntil: claimed.validUntil };
}
