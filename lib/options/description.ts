const LIST_ITEM = /^\s*([-*•]|\d+[.)])\s/;
const NAMED_VALUE = /^\s*("[^"]+"|`[^`]+`|[A-Z][\w-]*)(:|\s[-–])\s/;

/** Go comments are wrapped by hand. This joins wrapped lines, and keeps lists and one-value-per-line text. */
export function unwrapDescription(description: string): string[] {
  return description
    .trim()
    .split(/\n\s*\n/)
    .map((paragraph) =>
      paragraph.split('\n').reduce((text, line, index, lines) => {
        const previous = lines[index - 1]?.trim() ?? '';
        const afterItem = LIST_ITEM.test(previous) && /[.;]$/.test(previous) && !/^\s/.test(line);
        const afterShortLine = previous.length < 40 && !/^[a-z]/.test(line.trim());
        const starts =
          LIST_ITEM.test(line) || NAMED_VALUE.test(line) || previous.endsWith(':') || afterItem || afterShortLine;
        return index === 0 ? line.trim() : `${text}${starts ? '\n' : ' '}${line.trim()}`;
      }, ''),
    );
}

export function firstSentence(description: string): string {
  const [line = ''] = unwrapDescription(description)[0]?.split('\n') ?? [];
  return /^.*?(?<!\b(?:e\.g|i\.e|etc|vs))[.!?](?=\s|$)/.exec(line)?.[0] ?? line;
}
