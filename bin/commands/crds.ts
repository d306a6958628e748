import { print } from '@/bin/output';
import { crdsText } from '@/lib/rollouts/policies/crd';
import { parseFlags } from '@/lib/settings/arguments';

/** For `kubectl apply -f -`. It needs no hub. */
export function crds(args: string[]): void {
  const [extra] = parseFlags('crds', args, {}).positionals;
  if (extra !== undefined) throw new Error(`crds takes no argument, but got "${extra}".`);
  print(crdsText().trimEnd());
}
