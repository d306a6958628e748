import { z } from 'zod';
import { parseDocuments } from './documents';
import { FileError } from './file-error';
import { readText } from './files';
import { lineOf } from './yaml-lines';

// For a file that lists servers to call. No message repeats a value, since any of them may be a secret in the wrong place.

export type Environment = Record<string, string | undefined>;
export type Fail = (field: string, fault: string) => never;

export const words = (pattern: RegExp, error: string) =>
  z.union([z.string(), z.number().transform(String)], error).pipe(z.string().trim().regex(pattern, error));

export const variable = words(/^[A-Za-z_]\w{0,99}$/, 'must be the name of an environment variable');

export function valueOfVariable(name: string, environment: Environment, fail: (fault: string) => never): string {
  // A Secret that was made from a file ends in a line break.
  return environment[name]?.trim() || fail(`names the variable ${name}, which is not set`);
}

export const webUrlOf = (text: string): URL | null =>
  /^https?:\/\/\S+$/i.test(text) && URL.canParse(text) ? new URL(text) : null;

export function addressOf(
  { url, urlEnv }: { url?: string; urlEnv?: string },
  environment: Environment,
  fail: Fail,
): URL {
  if ((url === undefined) === (urlEnv === undefined)) fail('url', 'or `urlEnv` must be given, and not both');
  if (!urlEnv) return webUrlOf(url?.trim() ?? '') ?? fail('url', 'must be an http or https URL');
  const text = valueOfVariable(urlEnv, environment, (fault) => fail('urlEnv', fault));
  return webUrlOf(text) ?? fail('urlEnv', `names the variable ${urlEnv}, which holds no http or https URL`);
}

function keysAt(schema: z.core.$ZodType, [step, ...rest]: PropertyKey[]): string[] {
  if (schema instanceof z.ZodOptional) return keysAt(schema.unwrap(), step === undefined ? [] : [step, ...rest]);
  if (schema instanceof z.ZodArray) return keysAt(schema.element, rest);
  if (!(schema instanceof z.ZodObject)) return [];
  const shape: z.core.$ZodShape = schema.shape;
  const inner = step === undefined ? undefined : shape[String(step)];
  return inner ? keysAt(inner, rest) : Object.keys(shape);
}

/** `items` is what the file lists. `failAt` is for the faults that a schema cannot find. */
export function readSettingsFile<Schema extends z.ZodType>(file: string, schema: Schema, items: string) {
  const text = readText(file, 1);
  const documents = parseDocuments(text, file);
  if (documents.length > 1)
    throw new FileError(file, null, `it has several YAML documents. Put all ${items} into one list`);
  const failAt = (path: PropertyKey[], fault: string): never => {
    throw new FileError(file, lineOf(text, path), fault);
  };
  const parsed = schema.safeParse(documents[0]);
  if (parsed.success) return { content: parsed.data, failAt };

  // A misspelt key also makes one missing, and is the better clue.
  const issue = parsed.error.issues.find(({ code }) => code === 'unrecognized_keys') ?? parsed.error.issues[0];
  const path = issue?.path ?? [];
  const isPlain = (key: PropertyKey) => /^[\w-]{1,20}$/.test(String(key));
  if (issue?.code !== 'unrecognized_keys') {
    const named = path.every(isPlain) ? path : path.slice(0, -1);
    return failAt(path, `${path.length ? `\`${z.core.toDotPath(named)}\`` : 'the file'} ${issue?.message}`);
  }
  const [key = ''] = issue.keys;
  const keys = keysAt(schema, path).join(', ');
  return failAt([...path, key], `${isPlain(key) ? `\`${key}\`` : 'this'} is no key here. The keys are ${keys}`);
}
