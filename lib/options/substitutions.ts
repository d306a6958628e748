export const PLACEHOLDER = /\{\{\s*([\w.-]+)\s*\}\}/g;

// A fence that is not a callout, or a code span.
const CODE = /^ *(`{3,}|~{3,})(?![`~{])[^\n`]*\n[^]*?\n *\1[`~]* *$|(?<!`)(`{1,2})(?!`)[^]*?(?<!`)\2(?!`)/gm;

export function replaceEverywhere(text: string, substitutions: Record<string, string>): string {
  return text.replace(PLACEHOLDER, (whole, name: string) =>
    Object.hasOwn(substitutions, name) ? (substitutions[name] ?? '') : whole,
  );
}

/** Fills `{{name}}` outside code. It comes before parsing, because a value is Markdown too. */
export function substitute(text: string, substitutions: Record<string, string>): string {
  if (!text.includes('{{')) return text;
  let result = '';
  let position = 0;
  for (const code of text.matchAll(CODE)) {
    result += replaceEverywhere(text.slice(position, code.index), substitutions) + code[0];
    position = code.index + code[0].length;
  }
  return result + replaceEverywhere(text.slice(position), substitutions);
}
