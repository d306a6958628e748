import { z } from 'zod';
import { ownUser } from '@/lib/auth/local';
import type { Catalog } from '@/lib/hub/watch/catalog';
import type { KubeClient } from '@/lib/kube/client';
import { asKubeError, causeOf } from '@/lib/kube/errors';
import { KINDS, OWN_GROUP, type Kind, type Twin } from '@/lib/rollouts/kinds';
import { missing, note, ok, type Check } from './check';

const versionInfo = z.object({ gitVersion: z.string() });

export interface Reached {
  check: Check;
  /** Of Kubernetes, where the hub tells it. */
  minor?: number;
}

const ADVICE = {
  tls: 'Check the server and the certificate authority of the context',
  credentials: 'Sign in again, or check the user of the context',
  network: 'Check that it is up, HTTPS_PROXY and NO_PROXY, and the server of the context',
  refused: 'Check that it is up, and the server of the context',
};

export async function checkConnection(client: KubeClient): Promise<Reached> {
  const { address, context } = client.credentials;
  try {
    const version = versionInfo.safeParse(await client.json({ path: '/version' })).data?.gitVersion;
    if (!version)
      return { check: missing('Connection', `${address} is no API server. ${ADVICE.refused} "${context}".`) };
    const minor = Number(/^v1\.(\d+)/.exec(version)?.[1]) || undefined;
    return { check: ok('Connection', `${address}, Kubernetes ${version}`), minor };
  } catch (thrown) {
    const error = asKubeError(thrown);
    // It has answered. The next lines say whether the user or the server is wrong.
    if ([401, 403, 404].includes(error.status)) return { check: ok('Connection', address) };
    return { check: missing('Connection', `${address}: ${causeOf(error)}. ${ADVICE[error.failure]} "${context}".`) };
  }
}

export async function checkUser(client: KubeClient): Promise<Check> {
  const advice = `${ADVICE.credentials} "${client.credentials.context}".`;
  try {
    const { username, groups } = await ownUser(client);
    return ok('User', groups.length ? `${username}, in the groups ${groups.join(', ')}` : username);
  } catch (thrown) {
    const error = asKubeError(thrown);
    if (error.status === 404) return note('User', 'Not known. The hub names it from Kubernetes 1.28 on.');
    if (error.status !== 403) return missing('User', `The hub did not name it: ${causeOf(error)}. ${advice}`);
    if (/system:anonymous|impersonate/.test(error.message)) return missing('User', `${error.message}. ${advice}`);
    return note('User', 'Not known, since it may not create selfsubjectreviews.authentication.k8s.io.');
  }
}

const isAddOn = (kind: Kind): boolean => kind === 'trackers' || kind === 'reports';

export const twinsOf = (kinds: readonly Kind[]): (Twin & { of: Kind })[] =>
  kinds.flatMap((of) => KINDS[of].twins.map((twin) => ({ ...twin, of })));

export const ALL_KINDS = Object.keys(KINDS) as Kind[];

export function checkKinds(catalog: Catalog): Check[] {
  if (catalog.failure)
    return [missing('Kinds', `The hub did not list them: ${causeOf(catalog.failure.error)}. Allow get on /apis.`)];
  // Our own kinds are for those who want them.
  const isWorthALine = (twin: Twin & { of: Kind }) => twin.group !== OWN_GROUP || catalog.find(twin);
  return twinsOf(ALL_KINDS)
    .filter(isWorthALine)
    .map((twin) => {
      const subject = `Kind ${twin.kind}`;
      const used = catalog.find(twin)?.version;
      const served = catalog.resources?.filter(({ group, kind }) => group === twin.group && kind === twin.kind) ?? [];
      if (used) return ok(subject, `served as ${served.map(({ version }) => version).join(', ')}; ${used} is used`);
      if (isAddOn(twin.of)) return note(subject, "Not served. Install KubeFleet's metric add-on to see health.");
      if (twin.namespaced) return note(subject, 'Not served. Upgrade KubeFleet for rollouts within a namespace.');
      return missing(
        subject,
        "Not served. Use the context of the hub, or install KubeFleet's hub agent with staged updates.",
      );
    });
}
