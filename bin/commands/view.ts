import { basename } from 'node:path';
import { startDashboard } from '@/bin/server/dashboard';
import { Credentials } from '@/lib/kube/credentials';
import { count, listNames } from '@/lib/rollouts/words/wording';
import { STANDARD_INPUT } from '@/lib/saved/inputs';
import { readSaved } from '@/lib/saved/read';
import type { Settings } from '@/lib/settings/definitions';
import { startStandIn } from '@/lib/stand-in/server';

const PATIENCE_MS = 3000;
const MOST_ON_PAGE = 50;

/** A terminal, or a watch that never ends, would otherwise look like a hang. */
async function* standardInput(): AsyncGenerator<Buffer> {
  const { isTTY } = process.stdin;
  const hint = isTTY ? 'Paste the output, then press Ctrl-D.' : 'Waiting for standard input to end.';
  const timer = setTimeout(() => console.error(hint), isTTY ? 0 : PATIENCE_MS);
  try {
    yield* process.stdin;
  } finally {
    clearTimeout(timer);
  }
}

/** Serves saved output as a read-only API server, so that `view` takes the same path as `serve`. */
export async function view(settings: Settings, paths: string[]): Promise<void> {
  if (!paths.length)
    throw new Error('Name at least one file or folder, or - for standard input: fleet-rollouts view FILE...');
  const { hub, notes } = await readSaved(paths, standardInput);
  const read = `Read ${count(hub.objects, 'object')} from ${count(hub.files, 'file')}.`;
  for (const line of [read, ...notes]) console.log(line);

  const { kubeconfig } = await startStandIn({
    store: hub.store,
    kinds: hub.kinds(),
    name: 'saved-files',
    user: 'reader',
    readOnly: true,
  });
  const names = paths.map((path) => (path === '-' ? STANDARD_INPUT : basename(path)));
  const rest = notes.length > MOST_ON_PAGE ? [`The terminal has ${notes.length - MOST_ON_PAGE} more.`] : [];
  await startDashboard({
    settings,
    credentials: new Credentials(() => kubeconfig),
    hubInfo: {
      name: listNames(names, 1),
      context: null,
      saved: { read, notes: [...notes.slice(0, MOST_ON_PAGE), ...rest] },
    },
    told: hub.traits,
    hadPolicies: hub.hadPolicies,
    frozenAt: settings.at ? Date.parse(settings.at) : hub.newestTime || Date.now(),
  });
}
