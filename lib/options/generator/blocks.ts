import type { CommentBlock } from './comments';

export interface DocumentedOption {
  entity: string | null;
  group: string;
  key: string;
  fields: Record<string, string>;
  /** `file:line` of its marker. */
  place: string;
}

export const MARKER = /(?:lxddoc|gendoc|lxdmeta):generate/;
const MARKER_LINE = new RegExp(`^\\s*${MARKER.source}\\s*(?:\\(|$)`);

type Warn = (offset: number, message: string) => void;

/** `a-{b+c}` is `a-b` and `a-c`. */
function expand(entity: string): string[] {
  const braces = /\{([^{}]*)\}/.exec(entity);
  if (!braces) return [entity];
  const [before, after] = [entity.slice(0, braces.index), entity.slice(braces.index + braces[0].length)];
  return (braces[1] ?? '').split('+').flatMap((choice) => expand(before + choice.trim() + after));
}

function readMarker(line: string): { entities: (string | null)[]; group: string; key: string } | string {
  const inside = /\((.*)\)/.exec(line)?.[1];
  if (inside === undefined) return 'the marker has no closing parenthesis';
  const pairs = inside.split(/;|,(?=\s*\w+\s*=)/).map((part) => /^\s*(\w+)\s*=\s*(.*?)[\s,]*$/.exec(part));
  const given = new Map(pairs.flatMap((pair) => (pair?.[1] && pair[2] ? [[pair[1], pair[2]] as const] : [])));
  const [group, key, entities] = [given.get('group'), given.get('key'), given.get('entities')];
  if (!group || !key) return `the marker has no ${group ? 'key' : 'group'}`;
  const listed = entities?.split(',').flatMap((entity) => (entity.trim() ? expand(entity.trim()) : []));
  return { entities: listed ?? [given.get('entity') ?? null], group, key };
}

/** These lines are not YAML: a value is the rest of its line, quotes and colons included. */
function readFields(lines: string[], firstOffset: number, warn: Warn): [string, string][] {
  return lines.flatMap((line, index): [string, string][] => {
    const [, name, value] = /^\s*(\S+):\s+(.+)$/.exec(line) ?? [];
    if (name && value) return [[name, value]];
    const [, bare, rest] = /^\s*([\w-]+):(.*)$/.exec(line) ?? [];
    const fault = !bare
      ? 'this line is not `name: value`'
      : `the field ${bare} has ${rest ? 'no space after its colon' : 'no value'}`;
    if (line.trim()) warn(firstOffset + index, `${fault}, so it is left out`);
    return [];
  });
}

function readOption(lines: string[], place: string, warn: Warn): DocumentedOption[] {
  const skip = (fault: string) => {
    warn(0, `${fault}, so the option is left out`);
    return [];
  };
  const marker = readMarker(lines[0] ?? '');
  if (typeof marker === 'string') return skip(marker);
  const divider = lines.findLastIndex((line) => line.trim() === '---');
  if (divider < 0) {
    const nearly = lines.find((line) => /^\s*(--|-{4,})$/.test(line))?.trim();
    return skip(
      nearly
        ? `the block has \`${nearly}\` where \`---\` belongs`
        : 'the block has no `---` line, or a blank line splits it',
    );
  }
  const fields = readFields(lines.slice(divider + 1), divider + 1, warn);
  if (!fields.length) return skip('no field follows `---`, or a blank line splits the block');
  const text = lines.slice(1, divider).filter((line, index, all) => line !== '' || all[index - 1] !== '');
  const longdesc = text.join('\n').replace(/^[\n\t]+/, '');
  const { group, key } = marker;
  return marker.entities.map((entity) => ({
    entity,
    group,
    key,
    fields: Object.fromEntries([['longdesc', longdesc], ...fields]),
    place,
  }));
}

export function readBlock(block: CommentBlock, file: string, warnings: string[]): DocumentedOption[] {
  const starts = block.lines.flatMap((line, index) => (MARKER_LINE.test(line) ? [index] : []));
  return starts.flatMap((start, index) => {
    const warn: Warn = (offset, message) => warnings.push(`${file}:${block.line + start + offset}: ${message}`);
    return readOption(block.lines.slice(start, starts[index + 1]), `${file}:${block.line + start}`, warn);
  });
}
