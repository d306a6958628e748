import { known, unknown, type Fact } from '@/lib/rollouts/fact';
import type { Ref } from '@/lib/rollouts/ref';

const VARIABLE = /\$(?:(placement|namespace)\b|\{(placement|namespace)\})/g;
// PromQL's comments and its three kinds of strings, each string with the operator that makes it a pattern.
const QUOTED = /#[^\n]*|([=!]~\s*)?("(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`[^`]*`)/g;

const escapeOf = (character: string) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;

/** Nothing in the result can end a string, or mean something in a pattern. */
function asText(name: string, isPattern: boolean): string {
  const literal = isPattern ? name.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&') : name;
  return literal.replaceAll('\\', '\\\\').replace(/["'\x00-\x1f]/g, escapeOf);
}

/** What is wrong with a query's variables, as a sentence. Outside quotes, the name `web-api` would be a subtraction. */
export function variableFault(query: string): string | null {
  const [bare] = query.replace(QUOTED, '""').match(VARIABLE) ?? [];
  return bare ? `The query has \`${bare}\` outside quotes. Write it as in \`{app="${bare}"}\`.` : null;
}

/** The query for one placement. A cluster-scoped one has the empty namespace. */
export function filledQuery(query: string, { namespace, name }: Ref): Fact<string> {
  const fault = variableFault(query);
  if (fault) return unknown(fault);
  const filled = query.replace(QUOTED, (whole, operator: string = '', quoted?: string) => {
    if (!quoted?.match(VARIABLE)) return whole;
    // A raw string has no escapes, so it becomes an ordinary one.
    const escapable = quoted.startsWith('`') ? `"${asText(quoted.slice(1, -1), false)}"` : quoted;
    const fill = (variable: string) =>
      asText(variable.includes('placement') ? name : (namespace ?? ''), operator !== '');
    return operator + escapable.replace(VARIABLE, fill);
  });
  return known(filled);
}
