import { basename } from 'node:path';
import { startDashboard } from '@/bin/server/dashboard';
import { serveSavedFiles } from '@/demo/saved-files';
import { Credentials } from '@/lib/kube/credentials';
import { count, listNames } from '@/lib/rollouts/wording';
import type { Settings } from '@/lib/settings/definitions';

export async function view(settings: Settings, paths: string[]): Promise<void> {
  if (!paths.length) throw new Error('Name at least one file or folder: fleet-rollouts view FILE...');
  const saved = await serveSavedFiles(paths);
  const skipped = [...saved.skipped].map(([kind, amount]) => `${amount} ${kind}`);
  const note = `Read ${count(saved.objects, 'object')} from ${count(saved.files, 'file')}.${skipped.length ? ` Skipped ${listNames(skipped, 5)}.` : ''}`;
  console.log(note);
  await startDashboard({
    settings,
    credentials: new Credentials(() => saved.kubeconfig),
    label: {
      name: listNames(
        paths.map((path) => basename(path)),
        1,
      ),
      context: null,
      note,
    },
    frozenAt: settings.at ? Date.parse(settings.at) : (saved.newestTime ?? Date.now()),
  });
}
