/** A small application as a version's content. Each version differs in its image, its settings and its Secret. */
export function applicationManifests(namespace: string, image: string, revision: number): object[] {
  const named = (name: string) => ({ name, namespace });
  const labels = { app: 'web' };
  const container = {
    name: 'web',
    image,
    ports: [{ containerPort: 8080 }],
    envFrom: [{ configMapRef: { name: 'settings' } }],
  };
  return [
    {
      apiVersion: 'apps/v1',
      kind: 'Deployment',
      metadata: named('web'),
      spec: {
        replicas: 2,
        selector: { matchLabels: labels },
        template: { metadata: { labels }, spec: { containers: [container] } },
      },
    },
    {
      apiVersion: 'v1',
      kind: 'Service',
      metadata: named('web'),
      spec: { selector: labels, ports: [{ port: 80, targetPort: 8080 }] },
    },
    {
      apiVersion: 'v1',
      kind: 'ConfigMap',
      metadata: named('settings'),
      data: { CACHE_SIZE: String(64 * 2 ** revision), LOG_LEVEL: 'info' },
    },
    {
      apiVersion: 'v1',
      kind: 'Secret',
      metadata: named('gateway'),
      data: { user: btoa('sample-user'), token: btoa(`sample-token-${revision}`) },
    },
    revision === 0
      ? { apiVersion: 'v1', kind: 'ConfigMap', metadata: named('legacy-routes'), data: { '/v1': 'web' } }
      : {
          apiVersion: 'placement.kubernetes-fleet.io/v1beta1',
          kind: 'ResourceEnvelope',
          metadata: named('limits'),
          data: {
            'quota.yaml': {
              apiVersion: 'v1',
              kind: 'ResourceQuota',
              metadata: named('compute'),
              spec: { hard: { cpu: '8' } },
            },
          },
        },
  ];
}
