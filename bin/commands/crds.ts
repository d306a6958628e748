import { print } from '@/bin/output';
import { toYaml } from '@/lib/rollouts/manifests/yaml';
import { admissionPolicies } from '@/lib/rollouts/policies/admission';
import { ownCrds } from '@/lib/rollouts/policies/crd';
import { parseFlags } from '@/lib/settings/arguments';

/** For `kubectl apply -f -`. It needs no hub. */
export function crds(args: string[]): void {
  const { values, positionals } = parseFlags('crds', args, { admission: { type: 'boolean' } });
  if (positionals.length) throw new Error(`crds takes no argument, but got "${positionals[0]}".`);
  const admission = values.admission ? admissionPolicies().flatMap(({ policy, binding }) => [policy, binding]) : [];
  print([...ownCrds(), ...admission].map(toYaml).join('---\n').trimEnd());
}
