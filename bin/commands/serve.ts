import { startDashboard } from '@/bin/server/dashboard';
import { credentialsFor } from '@/lib/kube/credentials';
import { IN_CLUSTER_CONTEXT } from '@/lib/kube/kubeconfig';
import type { Settings } from '@/lib/settings/definitions';

export async function serve(settings: Settings): Promise<void> {
  const credentials = credentialsFor(settings);
  const context = credentials.context === IN_CLUSTER_CONTEXT ? null : credentials.context;
  const hubInfo = { name: context ?? 'in-cluster', context: settings.auth === 'local' ? context : null };
  await startDashboard({ settings, credentials, hubInfo });
}
