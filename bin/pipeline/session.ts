import type { ParseArgsConfig } from 'node:util';
import { z } from 'zod';
import { LocalIdentity } from '@/lib/auth/local';
import { asRefusal } from '@/lib/hub/errors';
import { Hub } from '@/lib/hub/hub';
import { versionLabelled } from '@/lib/hub/reads/version-labels';
import { Viewpoint } from '@/lib/hub/viewpoint';
import { KubeClient } from '@/lib/kube/client';
import { credentialsFor } from '@/lib/kube/credentials';
import { causeOf } from '@/lib/kube/errors';
import type { HubChoice } from '@/lib/kube/kubeconfig';
import { sourcesIn } from '@/lib/prometheus/source';
import type { Run } from '@/lib/rollouts/objects/run';
import { scopeText, type Ref } from '@/lib/rollouts/ref';
import { FINDING_CODES, isRuleCode, type RuleCode } from '@/lib/rollouts/states';
import { actionBody, objectPath, refOf } from '@/lib/rollouts/views/inputs';
import { parseFlags } from '@/lib/settings/arguments';
import { hubRelease } from '@/lib/settings/values';
import { noLog } from '@/lib/telemetry/log';
import { Metrics } from '@/lib/telemetry/metrics';
import { messageOf } from '@/lib/text/file-error';

// What the commands for pipelines share: their flags, their way to the hub, and their exit codes.

export const EXIT = { asAsked: 0, rollout: 1, usage: 2, timeOut: 3 };

const SHARED = {
  kubeconfig: { type: 'string' },
  context: { type: 'string' },
  'hub-release': { type: 'string' },
  'metric-sources': { type: 'string' },
  output: { type: 'string', short: 'o' },
} as const;

type Flags = NonNullable<ParseArgsConfig['options']>;

export const TEXT = { type: 'string' } as const;
export const DESPITE = { despite: { ...TEXT, multiple: true } } as const;

/** For a command that takes any number of arguments. */
export function parseOptions<const Own extends Flags>(command: string, args: string[], own: Own, formats = ['json']) {
  const { values, positionals } = parseFlags(command, args, { ...SHARED, ...own });
  const {
    kubeconfig,
    context,
    output,
    'hub-release': release,
    'metric-sources': sources,
  } = values as Partial<Record<keyof typeof SHARED, string>>;
  if (output !== undefined && !formats.includes(output)) throw new Error(`-o takes only ${formats.join(' or ')}.`);
  // An empty value is most likely a variable that was not set, and must not choose the default.
  const empty = Object.entries(values).find(([, value]) => value === '');
  if (empty) throw new Error(`--${empty[0]} needs a value.`);

  const { ROLLOUTS_KUBECONFIG, ROLLOUTS_CONTEXT, ROLLOUTS_HUB_RELEASE, ROLLOUTS_METRIC_SOURCES } = process.env;
  const named = hubRelease.safeParse(release ?? (ROLLOUTS_HUB_RELEASE?.trim() || 'auto'));
  if (!named.success)
    throw new Error(`${release ? '--hub-release' : 'ROLLOUTS_HUB_RELEASE'} ${named.error.issues[0]?.message}.`);
  const hub = {
    kubeconfig: kubeconfig ?? (ROLLOUTS_KUBECONFIG || undefined),
    context: context ?? (ROLLOUTS_CONTEXT || undefined),
    hubRelease: named.data,
    metricSources: sources ?? (ROLLOUTS_METRIC_SOURCES || undefined),
  };
  return { values, positionals, hub, output, asJson: output === 'json' };
}

/** `takes` says what the command wants, for the error. */
export function refFrom(subject: string | undefined, command: string, takes: string): Ref {
  const [name = '', scope = scopeText(null), ...more] = (subject ?? '').split('/').reverse();
  if (more.length || !objectPath.safeParse({ scope, name }).success)
    throw new Error(`${command} takes ${takes}, as NAME or NAMESPACE/NAME. See \`fleet-rollouts ${command} --help\`.`);
  return refOf({ scope, name });
}

export function parseCommand<const Own extends Flags>(command: string, noun: string, args: string[], own: Own) {
  const { positionals, ...parsed } = parseOptions(command, args, own);
  return { ...parsed, ref: refFrom(positionals.length === 1 ? positionals[0] : undefined, command, `one ${noun}`) };
}

/** The routes' own checks, with a flag's name in the error. */
export function checked<Schema extends z.ZodType>(schema: Schema, given: unknown): z.output<Schema> {
  const parsed = schema.safeParse(given);
  if (parsed.success) return parsed.data;
  const [{ path = [], message = '' } = {}] = parsed.error.issues;
  throw new Error(`${path[0] === 'placement' ? 'The placement' : `--${String(path[0])}`} ${message}.`);
}

export const commentFrom = (comment: string | undefined): string =>
  checked(actionBody.pick({ comment: true }), { comment }).comment;

export function despiteFrom(given: string[] | undefined): string[] {
  const codes = given?.flatMap((list) => list.split(',')) ?? [];
  if (codes.every((code) => code === 'unhealthy' || FINDING_CODES.some((known) => known === code))) return codes;
  throw new Error(
    '--despite takes the code of a blocker or another objection, such as override-fails, went-down or frozen.',
  );
}

/** Those that only the verb `override` passes. */
export const rulesAmong = (despite: string[]): RuleCode[] => despite.filter(isRuleCode);

/** A whole number is always the index, even if a version has it as its label. */
export function versionFrom(
  viewpoint: Viewpoint,
  placement: Ref,
  given: string | undefined,
): Promise<string> | string | undefined {
  if (given === undefined || /^\d+$/.test(given)) return given?.replace(/^0+(?=\d)/, '');
  return versionLabelled(viewpoint, placement, given);
}

/** What a command has at hand when it decides about a run. */
export interface Deciding {
  viewpoint: Viewpoint;
  run: Run;
  asJson: boolean;
  comment: string;
  despite: string[];
}

export type HubFlags = HubChoice & { hubRelease: string; metricSources?: string };

/**
 * The kubeconfig's own user, with an index that is empty until it is focused. Only a command that `judges` a run reads
 * the sources, so that a fault in their file cannot stand in the way of a stop.
 */
export async function connect({ hubRelease, metricSources, ...choice }: HubFlags, judges = false): Promise<Viewpoint> {
  const sources = judges ? sourcesIn(metricSources) : [];
  const client = new KubeClient(credentialsFor(choice));
  const settings = {
    command: 'serve',
    auth: 'local',
    access: 'review',
    readOnly: false,
    records: 'off',
    hubRelease,
  } as const;
  const hub = new Hub({ client, settings, log: noLog(), metrics: new Metrics(), sources });
  await hub.catalog.refresh();
  const error = hub.catalog.failure?.error;
  if (error) throw new Error(`Cannot use the hub at ${client.credentials.address}: ${causeOf(error)}.`);
  hub.index.loaded = true;
  return new Viewpoint(hub, await new LocalIdentity(client).viewer());
}

/** A run that is gone or in the way is news of the rollout. All else is a fault of the set-up. */
export function failureOfCommand(error: unknown): { exit: number; message: string } {
  const refusal = asRefusal(error);
  if (!refusal) return { exit: EXIT.usage, message: messageOf(error) };
  const isOfRollout = refusal.status === 409 || refusal.code === 'not-found';
  if (refusal.code === 'not-initialized') return { exit: EXIT.timeOut, message: refusal.message };
  return { exit: isOfRollout ? EXIT.rollout : EXIT.usage, message: refusal.message };
}
