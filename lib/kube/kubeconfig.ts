import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import { KubeConfig } from '@kubernetes/client-node';
import { z } from 'zod';
import { parseDocuments } from '@/lib/text/documents';
import { FileError, messageOf } from '@/lib/text/file-error';
import { readText } from '@/lib/text/files';

const SERVICE_ACCOUNT_TOKEN = '/var/run/secrets/kubernetes.io/serviceaccount/token';

const exec = z.looseObject({
  command: z.string(),
  apiVersion: z.string().optional(),
  env: z.array(z.unknown()).nullish(),
});
const user = z.looseObject({ tokenFile: z.string().optional(), exec: exec.nullish() });

const fileSchema = z.looseObject({
  clusters: z.array(z.unknown()).nullish(),
  users: z.array(z.looseObject({ name: z.string(), user: user.nullish() })).nullish(),
});

/** Fills in what kubectl does and the client library does not. */
function adaptUser(given: z.infer<typeof user>, folder: string): object {
  if (given.tokenFile) {
    return {
      ...given,
      'auth-provider': { name: 'tokenFile', config: { tokenFile: resolve(folder, given.tokenFile) } },
    };
  }
  if (!given.exec) return given;
  const { command, apiVersion, env } = given.exec;
  const value = JSON.stringify({ apiVersion, kind: 'ExecCredential', spec: { interactive: false } });
  const located = /[\\/]/.test(command) ? resolve(folder, command) : command;
  return {
    ...given,
    exec: { ...given.exec, command: located, env: [...(env ?? []), { name: 'KUBERNETES_EXEC_INFO', value }] },
  };
}

function loadFile(file: string): KubeConfig {
  const parsed = fileSchema.safeParse(parseDocuments(readText(file), file)[0] ?? {});
  if (!parsed.success) throw new FileError(file, null, 'this is not a kubeconfig');
  const folder = dirname(resolve(file));
  const users = parsed.data.users?.map(({ name, user }) => ({ name, user: adaptUser(user ?? {}, folder) }));
  const config = new KubeConfig();
  try {
    config.loadFromString(JSON.stringify({ ...parsed.data, users }));
  } catch (error) {
    throw new FileError(file, null, messageOf(error));
  }
  config.makePathsAbsolute(folder);
  return config;
}

function defaultFiles(): string[] {
  const listed = process.env.KUBECONFIG?.split(delimiter).filter(Boolean) ?? [];
  return (listed.length ? listed : [join(homedir(), '.kube', 'config')]).filter((file) => existsSync(file));
}

export interface HubChoice {
  kubeconfig?: string;
  context?: string;
}

export const IN_CLUSTER_CONTEXT = 'inClusterContext';

/** The named kubeconfig, else in-cluster credentials, else the default kubeconfig. Never a guess at localhost. */
export function loadKubeConfig({ kubeconfig, context }: HubChoice): KubeConfig {
  const config = new KubeConfig();
  const mayBeInCluster = !kubeconfig && (!context || context === IN_CLUSTER_CONTEXT);
  if (mayBeInCluster && process.env.KUBERNETES_SERVICE_HOST && existsSync(SERVICE_ACCOUNT_TOKEN)) {
    config.loadFromCluster();
    return config;
  }

  const files = kubeconfig ? [kubeconfig] : defaultFiles();
  const parts = files.map(loadFile);
  // Lookups take the first entry of a name, which is how kubectl merges files.
  config.loadFromOptions({
    clusters: parts.flatMap((part) => part.clusters),
    users: [...parts.flatMap((part) => part.users), { name: '' }],
    contexts: parts.flatMap((part) => part.contexts).map((entry) => ({ ...entry, user: entry.user ?? '' })),
    currentContext: context ?? parts.find((part) => part.currentContext)?.currentContext,
  });

  const names = config.contexts.map(({ name }) => name);
  const source = files.join(', ');
  if (!names.length) {
    const where = files.length ? `${source} has no context` : 'there is no kubeconfig';
    throw new Error(`No hub is configured: ${where}. Pass --kubeconfig FILE, or try \`fleet-rollouts demo\`.`);
  }
  if (!names.includes(config.currentContext)) {
    const fault = config.currentContext ? `has no context "${config.currentContext}"` : 'has no current context';
    throw new Error(`${source} ${fault}. Pass --context with one of: ${names.join(', ')}.`);
  }
  if (!URL.canParse(config.getCurrentCluster()?.server ?? '')) {
    throw new Error(`The context "${config.currentContext}" names no cluster with a server URL. Correct ${source}.`);
  }
  if (!config.getCurrentUser()) {
    throw new Error(`The context "${config.currentContext}" names a user that is not defined. Correct ${source}.`);
  }
  return config;
}

/** For an API server that this process started itself. */
export function kubeConfigFor(name: string, server: string): KubeConfig {
  const config = new KubeConfig();
  config.loadFromOptions({
    clusters: [{ name, server, skipTLSVerify: true }],
    users: [{ name }],
    contexts: [{ name, cluster: name, user: name }],
    currentContext: name,
  });
  return config;
}
