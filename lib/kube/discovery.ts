import { z } from 'zod';
import type { KubeClient } from './client';
import { isKubeError } from './errors';

export interface ApiResource {
  group: string;
  version: string;
  kind: string;
  plural: string;
  namespaced: boolean;
}

const groupList = z.object({
  groups: z.array(z.object({ name: z.string(), versions: z.array(z.object({ version: z.string() })) })),
});

const resourceList = z.object({
  resources: z.array(z.object({ name: z.string(), kind: z.string(), namespaced: z.boolean() })).nullish(),
});

/** None, if the server does not have it. */
export async function discoverVersion(client: KubeClient, group: string, version: string): Promise<ApiResource[]> {
  const reply = await client.json({ path: `/apis/${group}/${version}` }).catch((error: unknown) => {
    if (isKubeError(error, 404)) return {};
    throw error;
  });
  const resources = resourceList.parse(reply).resources?.filter(({ name }) => !name.includes('/')) ?? [];
  return resources.map(({ name, kind, namespaced }) => ({ group, version, kind, namespaced, plural: name }));
}

/** Every version of every kind in the wanted groups, in the server's order of preference. */
export async function discover(client: KubeClient, wanted: (group: string) => boolean): Promise<ApiResource[]> {
  const { groups } = groupList.parse(await client.json({ path: '/apis' }));
  const versions = groups
    .filter(({ name }) => wanted(name))
    .flatMap(({ name, versions }) => versions.map(({ version }) => ({ group: name, version })));
  const lists = versions.map(({ group, version }) => discoverVersion(client, group, version));
  return (await Promise.all(lists)).flat();
}

export function resourcePath(resource: ApiResource, namespace: string | null, ...rest: string[]): string {
  const scope = namespace === null ? [] : ['namespaces', namespace];
  const segments = [resource.group, resource.version, ...scope, resource.plural, ...rest];
  return `/apis/${segments.map(encodeURIComponent).join('/')}`;
}

export const crdPath = (name: string): string => `/apis/apiextensions.k8s.io/v1/customresourcedefinitions/${name}`;
