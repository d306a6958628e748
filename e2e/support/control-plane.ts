import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { existsSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { KubeClient } from '@/lib/kube/client';
import { Credentials } from '@/lib/kube/credentials';
import { loadKubeConfig } from '@/lib/kube/kubeconfig';
import { crdOf, type HubRelease } from '@/lib/stand-in/crds';
import { SERVED_KINDS } from '@/lib/stand-in/kinds';
import { freePort, mustRun, start, temporaryFolder, until } from './processes';
import { tool } from './tools.mjs';

const AUDIT_POLICY = {
  apiVersion: 'audit.k8s.io/v1',
  kind: 'Policy',
  omitStages: ['RequestReceived'],
  rules: [
    {
      level: 'Metadata',
      verbs: ['patch'],
      resources: [{ group: 'placement.kubernetes-fleet.io', resources: ['approvalrequests/status'] }],
    },
  ],
};

export const clientFor = (kubeconfig: string) => new KubeClient(new Credentials(() => loadKubeConfig({ kubeconfig })));

/** A real etcd and kube-apiserver on loopback, with RBAC. KUBEFLEET_CRDS names a folder with the CRDs of KubeFleet's main. */
export async function startControlPlane(moreFlags: string[] = [], release: HubRelease = 'main') {
  const folder = temporaryFolder();
  const at = (name: string) => join(folder, name);
  let files = 0;
  const write = (name: string, content: string | object) => {
    writeFileSync(at(name), typeof content === 'string' ? content : JSON.stringify(content));
    return at(name);
  };
  const [clientUrl, peerUrl] = [`http://127.0.0.1:${await freePort()}`, `http://127.0.0.1:${await freePort()}`];
  const port = await freePort();
  const adminToken = randomBytes(16).toString('hex');
  const key = write(
    'sa.key',
    generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ type: 'pkcs1', format: 'pem' }),
  );

  const etcd = start(tool('etcd'), [
    ...[`--data-dir=${at('etcd')}`, '--unsafe-no-fsync', '--log-level=error', `--initial-cluster=default=${peerUrl}`],
    ...[`--listen-client-urls=${clientUrl}`, `--advertise-client-urls=${clientUrl}`],
    ...[`--listen-peer-urls=${peerUrl}`, `--initial-advertise-peer-urls=${peerUrl}`],
  ]);
  const flags = [
    ...[`--etcd-servers=${clientUrl}`, `--cert-dir=${folder}`, `--secure-port=${port}`, '--bind-address=127.0.0.1'],
    ...['--advertise-address=127.0.0.1', '--endpoint-reconciler-type=none', '--service-cluster-ip-range=10.0.0.0/24'],
    `--token-auth-file=${write('tokens.csv', `${adminToken},sample-admin,1,"system:masters"\n`)}`,
    ...['--authorization-mode=RBAC', '--disable-admission-plugins=ServiceAccount'],
    ...[`--service-account-key-file=${key}`, `--service-account-signing-key-file=${key}`],
    '--service-account-issuer=https://kubernetes.default.svc',
    ...[`--audit-policy-file=${write('audit.json', AUDIT_POLICY)}`, `--audit-log-path=${at('audit.log')}`],
  ];

  const server = `https://127.0.0.1:${port}`;
  const kubeconfigFor = (
    user: object,
    { address = server, namespace, file = `kubeconfig-${files++}` }: Partial<Record<string, string>> = {},
  ) =>
    write(file, {
      apiVersion: 'v1',
      kind: 'Config',
      clusters: [{ name: 'hub', cluster: { server: address, 'certificate-authority': at('apiserver.crt') } }],
      users: [{ name: 'user', user }],
      contexts: [{ name: 'test-hub', context: { cluster: 'hub', user: 'user', namespace } }],
      'current-context': 'test-hub',
    });
  const kubeconfig = kubeconfigFor({ token: adminToken });
  const kubectl = (...args: string[]) =>
    mustRun(tool('kubectl'), [`--kubeconfig=${kubeconfig}`, `--cache-dir=${at('cache')}`, ...args]);

  let apiServer: ReturnType<typeof start>;
  async function startApiServer() {
    apiServer = start(tool('kube-apiserver'), [...flags, ...moreFlags]);
    await apiServer.waitFor('the certificate', () => existsSync(at('apiserver.key')));
    await apiServer.waitFor('the API server', () => kubectl('get', '--raw=/readyz').catch(() => false), 120_000);
  }
  await startApiServer();
  const client = clientFor(kubeconfig);

  const apply = (manifests: string | object) =>
    kubectl('apply', '--server-side', '--force-conflicts', '-f', write(`manifest-${files++}.yaml`, manifests));
  async function installCrds() {
    if (process.env.KUBEFLEET_CRDS && release === 'main')
      await kubectl('apply', '--server-side', '-f', resolve(process.env.KUBEFLEET_CRDS));
    else await apply({ apiVersion: 'v1', kind: 'List', items: SERVED_KINDS.map((kind) => crdOf(kind, release)) });
    await apiServer.waitFor('the CRDs', () =>
      kubectl('wait', '--for=condition=Established', 'crd', '--all').catch(() => false),
    );
  }
  await installCrds();

  /** After a conflict, the API server's finalizer may wait five minutes to try again, unless the CRD changes. */
  const deleteCrds = (...names: string[]) =>
    until(`${names.join(' and ')} to go`, () =>
      kubectl('delete', 'crd', ...names, '--ignore-not-found', '--timeout=5s').then(
        () => true,
        () =>
          kubectl('annotate', 'crd', ...names, '--overwrite', `changed=${Date.now()}`).then(
            () => false,
            () => false,
          ),
      ),
    );

  return {
    ...{
      server,
      etcdUrl: clientUrl,
      adminToken,
      kubeconfig,
      kubeconfigFor,
      kubectl,
      apply,
      client,
      installCrds,
      deleteCrds,
      startApiServer,
      fileAt: at,
    },
    tokenOf: async (namespace: string, account: string) =>
      (await kubectl('create', 'token', account, '-n', namespace)).trim(),
    killApiServer: () => apiServer.stop('SIGKILL'),
    async stop() {
      client.credentials.close();
      await Promise.all([apiServer.stop('SIGKILL'), etcd.stop('SIGKILL')]);
    },
  };
}

export type ControlPlane = Awaited<ReturnType<typeof startControlPlane>>;
