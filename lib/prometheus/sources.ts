import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { certificatesIn } from '@/lib/net/trust';
import { FileError } from '@/lib/text/file-error';
import { readText } from '@/lib/text/files';
import {
  addressOf,
  readSettingsFile,
  valueOfVariable,
  variable,
  webUrlOf,
  words,
  type Environment,
  type Fail,
} from '@/lib/text/settings-file';

const MOST_SOURCES = 50;

export interface ClientCredentials {
  tokenUrl: URL;
  clientId: string;
  clientSecret: string;
  parameters: Record<string, string>;
}

type Login =
  | { type: 'none' }
  | { type: 'bearer'; token: string }
  | { type: 'token-file'; file: string }
  | { type: 'basic'; username: string; password: string }
  | ({ type: 'oauth2' } & ClientCredentials);

/** All but the name and the labels is a secret. */
export interface SourceSettings {
  name: string;
  clusterLabel: string;
  clusterNameFrom: string | null;
  url: URL;
  login: Login;
  headers: Record<string, string>;
  authorities?: string[];
}

const HEADER_VALUE = /^[\x20-\x7e]+$/;
const given = words(/\S/, 'must be given, as text');
const headersOf = (value: z.ZodType<string>) =>
  z.record(z.string().regex(/^[\w-]+$/), value, 'must be a map from the names of headers').default({});

const entry = z.strictObject(
  {
    name: words(/^[A-Za-z0-9][\w.-]{0,62}$/, 'must be given, in up to 63 letters, digits, _, - and .'),
    url: z.string('must be an http or https URL').optional(),
    urlEnv: variable.optional(),
    clusterLabel: words(/^[A-Za-z_][\w.]{0,99}$/, 'must be the name of a label, such as cluster').default('cluster'),
    clusterNameFrom: words(/^([a-z0-9.-]+\/)?[A-Za-z0-9][\w.-]*$/, "must be the key of a member's label").optional(),
    bearerTokenEnv: variable.optional(),
    bearerTokenFile: given.optional(),
    basic: z
      .strictObject({ username: given, passwordEnv: variable }, 'must have a username and a passwordEnv')
      .optional(),
    oauth2: z
      .strictObject(
        {
          tokenUrl: given,
          clientId: given,
          clientSecretEnv: variable,
          scopes: z.array(given, 'must be a list, such as [a, b]').default([]),
          params: z.record(z.string(), given, 'must be a map, such as {audience: metrics}').default({}),
        },
        'must have a tokenUrl, a clientId and a clientSecretEnv',
      )
      .optional(),
    headers: headersOf(words(HEADER_VALUE, 'must be one line of ASCII text')),
    headersEnv: headersOf(variable),
    caFile: given.optional(),
  },
  'must have a name and a URL',
);
type Entry = z.output<typeof entry>;

const schema = z.strictObject(
  {
    sources: z
      .array(entry, 'must be a list of sources')
      .min(1, 'is empty')
      .max(MOST_SOURCES, `must have at most ${MOST_SOURCES}`),
  },
  'must begin with `sources:`',
);

interface Context {
  environment: Environment;
  /** Of the file, from which its paths count. */
  folder: string;
  fail: Fail;
}

function fileText(field: string, file: string, fail: Fail): string {
  try {
    return readText(file, 1);
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    return fail(field, `names a file that cannot be read: ${error.fault}`);
  }
}

function headerIn(field: string, name: string, { environment, fail }: Context): string {
  const value = valueOfVariable(name, environment, (fault) => fail(field, fault));
  return HEADER_VALUE.test(value)
    ? value
    : fail(field, `names the variable ${name}, which is not one line of ASCII text`);
}

function loginOf(source: Entry, context: Context): Login {
  const { bearerTokenEnv, bearerTokenFile, basic, oauth2 } = source;
  const { environment, folder, fail } = context;
  const [first, second] = (['bearerTokenEnv', 'bearerTokenFile', 'basic', 'oauth2'] as const).filter(
    (way) => source[way],
  );
  if (second) fail(second, `cannot stand beside \`${first}\`. Give one way to sign in`);
  const secretIn = (field: string, name: string) => valueOfVariable(name, environment, (fault) => fail(field, fault));

  if (bearerTokenEnv) return { type: 'bearer', token: headerIn('bearerTokenEnv', bearerTokenEnv, context) };
  if (basic)
    return { type: 'basic', username: basic.username, password: secretIn('basic.passwordEnv', basic.passwordEnv) };
  if (bearerTokenFile) {
    const file = resolve(folder, bearerTokenFile);
    if (!HEADER_VALUE.test(fileText('bearerTokenFile', file, fail).trim()))
      fail('bearerTokenFile', 'names a file that is not one line of ASCII text');
    return { type: 'token-file', file };
  }
  if (!oauth2) return { type: 'none' };
  const { clientId, scopes, params } = oauth2;
  return {
    ...{ type: 'oauth2', clientId },
    tokenUrl: webUrlOf(oauth2.tokenUrl) ?? fail('oauth2.tokenUrl', 'must be an http or https URL'),
    clientSecret: secretIn('oauth2.clientSecretEnv', oauth2.clientSecretEnv),
    parameters: { ...params, ...(scopes.length > 0 && { scope: scopes.join(' ') }) },
  };
}

function authoritiesOf({ caFile }: Entry, { folder, fail }: Context): string[] | undefined {
  const found = caFile === undefined ? undefined : certificatesIn(fileText('caFile', resolve(folder, caFile), fail));
  return found?.length === 0 ? fail('caFile', 'names a file that has no certificate in PEM form') : found;
}

/** The one place that sources come from. Whoever writes a policy can only name one. */
export function readSources(file: string, environment: Environment): SourceSettings[] {
  const { content, failAt } = readSettingsFile(file, schema, 'sources');
  return content.sources.map((source, index, all) => {
    const { name, clusterLabel, clusterNameFrom = null } = source;
    const fail: Fail = (field, fault) =>
      failAt(['sources', index, ...field.split('.')], `in the source ${name}, \`${field}\` ${fault}`);
    if (all.findIndex((other) => other.name === name) < index) fail('name', 'is that of an earlier source');
    const context = { environment, folder: dirname(file), fail };
    const hidden = Object.entries(source.headersEnv).map(
      ([header, holder]) => [header, headerIn(`headersEnv.${header}`, holder, context)] as const,
    );
    return {
      ...{ name, clusterLabel, clusterNameFrom },
      url: addressOf(source, environment, fail),
      login: loginOf(source, context),
      headers: { ...source.headers, ...Object.fromEntries(hidden) },
      authorities: authoritiesOf(source, context),
    };
  });
}
