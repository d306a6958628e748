import { EVENT_ID, getScalarValue, parseEvents } from 'js-yaml';
import type { SecretValue, Span } from './known-values';

// Secrets that are written as YAML or JSON text in a field of another resource. Their values are found by place, so
// that the rest of the text stays as it was written.

export interface Embedded {
  span: Span;
  values: SecretValue[];
}

const NAMES_SECRET = /kind\\*["']?\s*[:=]\s*\\*["']?Secret\b/;
const VALUES_KEY = /\b(data|stringData)\\*["']?\s*[:=]/;
const MOST_LEVELS = 3;

/** The fields of a Secret that hold no value. Of its metadata, the annotations can. */
export const PLAIN_FIELDS = ['apiVersion', 'kind', 'type', 'immutable'];

interface YamlNode {
  scalar?: { value: string; span: Span };
  /** The items of a list have no key. */
  children: [key: string, node: YamlNode][];
}

const trimmed = (text: string, start: number, end: number): Span => {
  const part = text.slice(start, end);
  return [end - part.trimStart().length, start + part.trimEnd().length];
};

/** The documents of a text. An alias is its anchor's node. It throws on what is no YAML. */
function parse(text: string): YamlNode[] {
  const events = parseEvents(text, {});
  const anchors = new Map<string, YamlNode>();
  let next = 0;
  function read(): YamlNode {
    const event = events[next++];
    const node: YamlNode = { children: [] };
    if (!event || event.type === EVENT_ID.POP) return node;
    const anchor = 'anchorStart' in event ? text.slice(event.anchorStart, event.anchorEnd) : '';
    if (event.type === EVENT_ID.ALIAS) return anchors.get(anchor) ?? node;
    if (anchor) anchors.set(anchor, node);
    if (event.type === EVENT_ID.SCALAR) {
      node.scalar = { value: getScalarValue(text, event), span: trimmed(text, event.valueStart, event.valueEnd) };
      return node;
    }
    while (events[next] && events[next]?.type !== EVENT_ID.POP)
      node.children.push([event.type === EVENT_ID.MAPPING ? (read().scalar?.value ?? '') : '', read()]);
    next++;
    return node;
  }
  const documents: YamlNode[] = [];
  while (next < events.length) documents.push(...read().children.map(([, content]) => content));
  return documents;
}

const childAt = ({ children }: YamlNode, key: string) => children.find(([name]) => name === key)?.[1];

function inDocument(document: YamlNode, level: number): Embedded[] {
  const found = new Map<YamlNode, Embedded>();
  // An alias can lead to one node many times.
  const [visited, hidden] = [new Set<YamlNode>(), new Set<YamlNode>()];
  function hide(node: YamlNode | undefined, key: string, field: string): void {
    if (!node || hidden.has(node)) return;
    hidden.add(node);
    const { value = '', span } = node.scalar ?? {};
    const values = field === 'data' || field === 'stringData' ? [{ key, value, encoded: field === 'data' }] : [];
    if (span && value.trim()) found.set(node, { span, values });
    for (const [name, child] of node.children) hide(child, name || key, field);
  }
  function visit(node: YamlNode): void {
    if (visited.has(node)) return;
    visited.add(node);
    const inner = node.scalar ? embeddedSecrets(node.scalar.value, level + 1) : [];
    if (node.scalar && inner.length && !found.has(node))
      found.set(node, { span: node.scalar.span, values: inner.flatMap(({ values }) => values) });
    const isSecret =
      childAt(node, 'kind')?.scalar?.value === 'Secret' && (childAt(node, 'data') ?? childAt(node, 'stringData'));
    for (const [key, child] of node.children) {
      if (!isSecret) visit(child);
      else if (key === 'metadata') hide(childAt(child, 'annotations'), '', key);
      else if (!PLAIN_FIELDS.includes(key)) hide(child, '', key);
    }
  }
  visit(document);
  return [...found.values()];
}

/** For a template or a script, which no parser takes: all that follows `data:` on its line, or is indented under it. */
function byIndentation(text: string): Embedded[] {
  const found: Embedded[] = [];
  let block: { indent: number; encoded: boolean } | null = null;
  for (const { 0: line, index } of text.matchAll(/.+/g)) {
    const indent = line.search(/\S/);
    if (indent < 0) continue;
    if (block && indent <= block.indent && !/^\s*(#|\{\{)/.test(line)) block = null;
    const opening: RegExpExecArray | null = block ? null : VALUES_KEY.exec(line);
    if (opening) block = { indent: line.search(/[^\s-]/), encoded: opening[1] === 'data' };
    if (!block) continue;
    const entry = opening ? null : /^\s*["']?([\w.-]+)["']?:\s/.exec(line);
    const from = opening ? opening.index + opening[0].length : (entry?.[0].length ?? 0);
    const span = trimmed(text, index + from, index + line.length);
    const value = text.slice(...span).replace(/^["']|["'],?$/g, '');
    const values = entry && !value.includes('{{') ? [{ key: entry[1] ?? '', value, encoded: block.encoded }] : [];
    if (span[0] < span[1]) found.push({ span, values });
  }
  return found;
}

function inText(text: string, level: number): Embedded[] {
  if (!NAMES_SECRET.test(text)) return [];
  try {
    const documents = level < MOST_LEVELS ? parse(text) : [];
    if (documents.some(({ children }) => children.length)) return documents.flatMap((each) => inDocument(each, level));
  } catch {
    // It is read by its lines.
  }
  return byIndentation(text);
}

/** In the order of the text. Each document is read alone, so that a template in one does not cost the others. */
export function embeddedSecrets(text: string, level = 0): Embedded[] {
  if (!NAMES_SECRET.test(text)) return [];
  let offset = 0;
  const found = text.split(/^(?=---\s)/m).flatMap((document) => {
    const start = offset;
    offset += document.length;
    return inText(document, level).map(({ span, values }): Embedded => ({
      span: [start + span[0], start + span[1]],
      values,
    }));
  });
  return found.sort((a, b) => a.span[0] - b.span[0]);
}
