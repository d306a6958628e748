import { z } from 'zod';
import type { Ref } from '@/lib/rollouts/ref';
import { hubTime } from '@/lib/rollouts/words/duration';

/** Go writes an empty list or object as null or leaves it out. */
export const list = <T extends z.ZodType>(item: T) =>
  z
    .array(item)
    .nullish()
    .transform((items) => items ?? []);

/** Hand-edited YAML loses the quotes of "0" and "True". */
export const scalar = z.union([z.string(), z.number(), z.boolean()]).transform(String);

export const optionalText = scalar.nullish().transform((value) => value || null);

export const textMap = z
  .record(
    z.string(),
    scalar.nullable().transform((value) => value ?? ''),
  )
  .nullish()
  .transform((map) => map ?? {});

const HUB_FORM = /^\d{4}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])T([01]\d|2[0-3]):[0-5]\d:[0-5]\dZ$/;
const WITH_ZONE = /^\d{4}-\d\d-\d\d[T ][\d:.]+(Z|[+-]\d\d:?\d\d)$/;

/** In the hub's own form, so that times compare as text. A saved file may spell them another way. */
export function timeOf(value: unknown): string | null {
  if (typeof value !== 'string') return null;
  if (HUB_FORM.test(value)) return value;
  const time = WITH_ZONE.test(value) ? Date.parse(value) : NaN;
  return Number.isNaN(time) ? null : hubTime(time);
}

/** Some tools write numbers as text. */
const numberOf = (value: unknown): number | null =>
  typeof value === 'number' ? value : typeof value === 'string' && /^-?\d+$/.test(value) ? Number(value) : null;

export const optionalNumber = z.preprocess((value) => numberOf(value) ?? value, z.number().nullish()).optional();

export const time = z.unknown().optional().transform(timeOf);

type WireCondition = Record<string, unknown> & { type: string };

// Checked in place, and read field by field when asked for: a large hub has 200,000, and a schema would copy each.
export const conditions = z
  .custom<WireCondition[]>(
    (all) => Array.isArray(all) && all.every((one) => isRecord(one) && typeof one.type === 'string'),
    'expected a list of conditions',
  )
  .nullish();

export interface Condition {
  /** Null when the hub says Unknown. */
  holds: boolean | null;
  reason: string;
  message: string;
  at: string | null;
  observedGeneration: number | null;
}

export function untimedCondition({
  status,
  reason,
  message,
  observedGeneration,
}: WireCondition): Omit<Condition, 'at'> {
  return {
    holds: typeof status === 'boolean' ? status : status === 'True' ? true : status === 'False' ? false : null,
    reason: typeof reason === 'string' ? reason : '',
    message: typeof message === 'string' ? message : '',
    observedGeneration: numberOf(observedGeneration),
  };
}

export function conditionOf(all: z.infer<typeof conditions>, type: string): Condition | null {
  const found = all?.find((candidate) => candidate.type === type);
  return found ? Object.assign(untimedCondition(found), { at: timeOf(found.lastTransitionTime) }) : null;
}

const metadata = z.object({
  name: z.string(),
  namespace: z.string().nullish(),
  uid: z.string().catch(''),
  resourceVersion: z.string().catch(''),
  generation: z.preprocess(numberOf, z.number()).catch(1),
  creationTimestamp: time,
  deletionTimestamp: time,
  labels: textMap.catch({}),
  annotations: textMap.catch({}),
});

export type Metadata = z.infer<typeof metadata>;

export interface HubObject extends Ref {
  uid: string;
  createdAt: string | null;
  /** Why the object could not be read. Its other fields are then empty. */
  problem: string | null;
}

const envelope = z.compile(z.object({ metadata }));

/**
 * Makes the boundary for one kind. An object that does not fit its schema is built from `blank` and carries the
 * problem, so that it becomes one row that says so and never breaks a list.
 */
export function reader<Schema extends z.ZodType, Fields extends object>(
  schema: Schema,
  blank: z.input<Schema>,
  build: (object: z.output<Schema>, metadata: Metadata) => Fields,
): (raw: unknown) => HubObject & Fields {
  let compiled: Schema | undefined;
  return (raw) => {
    const { metadata: meta } = envelope.parse(raw);
    const parsed = (compiled ??= z.compile(schema)).safeParse(raw);
    const issue = parsed.error?.issues[0];
    const identity: HubObject = {
      namespace: meta.namespace || null,
      name: meta.name,
      uid: meta.uid,
      createdAt: meta.creationTimestamp,
      problem: issue ? `${z.core.toDotPath(issue.path)}: ${issue.message.replace('Invalid input: ', '')}` : null,
    };
    return Object.assign(identity, build(parsed.success ? parsed.data : schema.parse(blank), meta));
  };
}

/** Only web links: the annotation is written by whoever may edit a run. */
export function runbookOf(meta: Metadata): string | null {
  const link = meta.annotations['fleet-rollouts/runbook']?.trim() ?? '';
  return /^https?:\/\//i.test(link) && URL.canParse(link) ? link : null;
}

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const readMetadata = (raw: unknown): Metadata => envelope.parse(raw).metadata;

export function readIdentity(raw: unknown): Ref {
  const { namespace, name } = readMetadata(raw);
  return { namespace: namespace || null, name };
}
