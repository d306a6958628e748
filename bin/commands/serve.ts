import { startDashboard } from '@/bin/server/dashboard';
import { Credentials } from '@/lib/kube/credentials';
import { IN_CLUSTER_CONTEXT, loadKubeConfig } from '@/lib/kube/kubeconfig';
import type { Settings } from '@/lib/settings/definitions';

export async function serve(settings: Settings): Promise<void> {
  const credentials = new Credentials((context = settings.context) =>
    loadKubeConfig({ kubeconfig: settings.kubeconfig, context }),
  );
  const context = credentials.context === IN_CLUSTER_CONTEXT ? null : credentials.context;
  const label = { name: context ?? 'in-cluster', context: settings.auth === 'local' ? context : null, note: null };
  await startDashboard({ settings, credentials, label });
}
