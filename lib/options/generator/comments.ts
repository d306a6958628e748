import jsTokens from 'js-tokens';

export interface CommentBlock {
  /** The number of the first line. */
  line: number;
  /** Without `//`, one space after it, and trailing blanks. */
  lines: string[];
}

const GO_TOKEN = /\/\/[^\n]*|\/\*[^]*?\*\/|`[^`]*`|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/g;

/** Where each `//` comment starts. Strings are read too, so that what looks like a comment in one is passed over. */
function* commentStarts(source: string, file: string): Generator<number> {
  if (file.endsWith('.go')) {
    for (const token of source.matchAll(GO_TOKEN)) if (token[0].startsWith('//')) yield token.index;
    return;
  }
  let position = 0;
  for (const token of file.endsWith('x') ? jsTokens(source, { jsx: true }) : jsTokens(source)) {
    if (token.type === 'SingleLineComment') yield position;
    position += token.value.length;
  }
}

/** The unbroken runs of lines that hold nothing but a `//` comment. */
export function commentBlocks(source: string, file: string): CommentBlock[] {
  const starts = new Set(commentStarts(source, file));
  const blocks: CommentBlock[] = [];
  let open: CommentBlock | null = null;
  let position = 0;
  for (const [index, line] of source.split('\n').entries()) {
    const indent = line.length - line.trimStart().length;
    if (line.trim() && starts.has(position + indent)) {
      if (!open) blocks.push((open = { line: index + 1, lines: [] }));
      open.lines.push(
        line
          .slice(indent + 2)
          .replace(/^ /, '')
          .trimEnd(),
      );
    } else {
      open = null;
    }
    position += line.length + 1;
  }
  return blocks;
}
