import { CORE_SCHEMA, loadAll, mergeTag, YAMLException, type Schema } from 'js-yaml';
import { FileError, messageOf } from './file-error';

const MAX_DEPTH = 100;
const TOO_DEEP = `it nests more than ${MAX_DEPTH} levels deep`;
const DEFAULT_SCHEMA = CORE_SCHEMA.withTags(mergeTag);

/** Aliases let a small file stand for a huge or endless one. Without them, a value takes at least a character. */
function checkExpansion(documents: unknown[], text: string, file: string): void {
  let budget = 10 * text.length + 1_000_000;
  const visit = (value: unknown, depth: number): void => {
    budget -= typeof value === 'string' ? 1 + value.length / 4 : 4;
    if (budget < 0) throw new FileError(file, null, 'its YAML aliases expand without bounds');
    if (typeof value !== 'object' || value === null) return;
    if (depth > MAX_DEPTH) throw new FileError(file, null, TOO_DEEP);
    for (const child of Object.values(value)) visit(child, depth + 1);
  };
  visit(documents, 0);
}

/** Output that was appended to one file holds several JSON values, each starting a line. */
function parseJson(text: string): unknown[] | null {
  if (!/^\s*[{[]/.test(text)) return null;
  const parse = (parts: string[]) => {
    try {
      return parts.map((part): unknown => JSON.parse(part));
    } catch {
      return null;
    }
  };
  return parse([text]) ?? parse(text.split(/(?<=\})\s*\n(?=\{)/));
}

function parseYaml(text: string, file: string, schema: Schema): unknown[] {
  try {
    return loadAll(text, { schema, maxDepth: MAX_DEPTH + 1 });
  } catch (error) {
    if (!(error instanceof YAMLException)) throw new FileError(file, null, messageOf(error));
    // Only the reason: the parser's excerpt could show a token or a Secret.
    const hint = /duplicated/.test(error.reason) ? '. Outputs that share a file need a line of --- between them' : '';
    const cause = /nesting|maxDepth/i.test(error.reason) ? TOO_DEEP : error.reason + hint;
    throw new FileError(file, error.mark ? error.mark.line + 1 : null, cause);
  }
}

/** Every document of a YAML or JSON text. Broken JSON goes through the YAML parser, which names the line. */
export function parseDocuments(text: string, file: string, schema = DEFAULT_SCHEMA): unknown[] {
  const documents = parseJson(text) ?? parseYaml(text, file, schema);
  checkExpansion(documents, text, file);
  return documents.filter((document) => document !== null && document !== undefined);
}
