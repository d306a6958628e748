import { z } from 'zod';
import { EVENTS } from '@/lib/rollouts/news/happenings';
import type { Subscription } from '@/lib/rollouts/news/ledger';
import { parseGoDuration } from '@/lib/rollouts/words/duration';
import {
  addressOf,
  readSettingsFile,
  valueOfVariable,
  variable,
  words,
  type Environment,
  type Fail,
} from '@/lib/text/settings-file';

const FORMATS = ['slack', 'teams', 'json'] as const;
const MOST_TARGETS = 50;

export interface Target extends Subscription {
  name: string;
  format: (typeof FORMATS)[number];
  /** A secret. */
  url: URL;
  key?: Buffer;
  /** Labels come from snapshots, which few may read. */
  releaseLabels: boolean;
}

const listOfSome = <Item extends z.ZodType>(item: Item) =>
  z.array(item, 'must be a list, such as [a, b]').min(1, 'is empty. Leave it out to get all');
const duration = z
  .string('must be a duration, such as 30m')
  .transform((text) => parseGoDuration(text.trim()))
  .pipe(z.number('must be a duration, such as 30m').positive('must be longer than zero'));

const entry = z.strictObject(
  {
    name: words(
      /^[\p{L}\p{N}][\p{L}\p{M}\p{N}_. -]{0,62}$/u,
      'must be given, in up to 63 letters, digits, spaces, - and .',
    ),
    format: z.enum(FORMATS, `must be one of ${FORMATS.join(', ')}`),
    url: z.string('must be an http or https URL').optional(),
    urlEnv: variable.optional(),
    secretEnv: variable.optional(),
    events: listOfSome(z.enum(EVENTS, `must be one of ${EVENTS.join(', ')}`)).default([...EVENTS]),
    namespaces: listOfSome(
      words(/^(_|[a-z0-9][a-z0-9-]*)$/, 'must be a namespace, or _ for cluster-scoped runs'),
    ).optional(),
    placements: listOfSome(
      words(/^((_|[a-z0-9-]+)\/)?[a-z0-9][a-z0-9.-]*$/, 'must be NAME or NAMESPACE/NAME'),
    ).optional(),
    remindAfter: duration.optional(),
    releaseLabels: z.boolean('must be true or false').default(false),
  },
  'must have a name, a format and a URL',
);

const schema = z.strictObject(
  {
    targets: z
      .array(entry, 'must be a list of targets')
      .min(1, 'is empty')
      .max(MOST_TARGETS, `must have at most ${MOST_TARGETS}`),
    remindAfter: duration.optional(),
  },
  'must begin with `targets:`',
);

function keyOfTarget(
  { format, secretEnv }: z.output<typeof entry>,
  environment: Environment,
  fail: Fail,
): Buffer | undefined {
  if (!secretEnv) return undefined;
  if (format !== 'json') fail('secretEnv', 'is only for the format json');
  const secret = valueOfVariable(secretEnv, environment, (fault) => fail('secretEnv', fault)).replace(/^whsec_/, '');
  if (!z.base64().min(4).safeParse(secret).success)
    fail('secretEnv', `names the variable ${secretEnv}, which must hold whsec_ and a key in base64`);
  return Buffer.from(secret, 'base64');
}

/** The one place that targets come from. */
export function readTargets(file: string, environment: Environment): Target[] {
  const { content, failAt } = readSettingsFile(file, schema, 'targets');
  return content.targets.map((given, index, all) => {
    const { name, format, events, namespaces, placements, releaseLabels, remindAfter = content.remindAfter } = given;
    const fail: Fail = (field, fault) =>
      failAt(['targets', index, field], `in the target ${name}, \`${field}\` ${fault}`);
    if (all.findIndex((other) => other.name === name) < index) fail('name', 'is that of an earlier target');
    const [url, key] = [addressOf(given, environment, fail), keyOfTarget(given, environment, fail)];
    return { name, format, url, key, events, namespaces, placements, releaseLabels, remindAfterMs: remindAfter };
  });
}
