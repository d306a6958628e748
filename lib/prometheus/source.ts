import pLimit from 'p-limit';
import { z } from 'zod';
import { retryAfterOf } from '@/lib/net/retry-after';
import type { Range, Series } from '@/lib/rollouts/checks/samples';
import { Authorization } from './authorization';
import { redacted } from './redact';
import { Server, SourceError, statusText, TIMEOUT_MS, type Answer } from './server';
import { readSources, type SourceSettings } from './sources';

// Prometheus works on 20 at once, and queues the rest.
const AT_A_TIME = 32;
// A proxy in front of a source may allow only GET, and takes a URL up to some length.
const LONGEST_URL = 4000;
const LONGEST_RETRY_AFTER_MS = 120_000;

// Checked in place: a reply can have a quarter of a million.
const points = z.custom<[number, string][]>(
  (all) =>
    Array.isArray(all) &&
    all.every((each) => Array.isArray(each) && typeof each[0] === 'number' && typeof each[1] === 'string'),
);

const success = z.object({
  status: z.literal('success'),
  data: z.object({
    resultType: z.literal('matrix'),
    // A native histogram has no `values`.
    result: z.array(z.object({ metric: z.record(z.string(), z.string()), values: points.optional() })).nullable(),
  }),
  warnings: z.array(z.unknown()).nullish(),
  /** VictoriaMetrics' way to say so. */
  isPartial: z.boolean().optional(),
});

const refusal = z.object({ errorType: z.string(), error: z.string() });

/** `problem` is a sentence with no part of the source's address or credentials. */
export type SourceReply =
  { range: Range; series: Series[]; problem?: undefined } | { problem: string; isOfSize: boolean };

/** Read only if the series is wanted. `Number` would take an empty text for zero. */
function* pointsOf(values: [number, string][]): Series['points'] {
  for (const [seconds, value] of values) yield [seconds * 1000, value.trim() ? Number(value) : NaN];
}

class QueryError extends SourceError {}

function failureOf({ status, body }: Answer): SourceError {
  const said = refusal.safeParse(body).data;
  if (said && (status === 400 || status === 422))
    return new QueryError(`refuses the query: ${said.error}`, status === 422);
  if (status === 401 || status === 403) return new SourceError(`does not accept the credentials (status ${status})`);
  if (status === 429) return new SourceError('is overloaded, and asks for fewer queries (status 429)');
  return new SourceError(statusText(status), said?.errorType === 'timeout' || status === 504);
}

/** A server with Prometheus's API. Each has its own queue and connections, so a slow one holds up no other. */
export class MetricSource {
  readonly name: string;
  readonly clusterLabel: string;
  readonly clusterNameFrom: string | null;
  /** Why the last query got no answer, or null. One that it refuses is no fault of the source. */
  outage: string | null = null;
  private readonly server: Server;
  private readonly authorization: Authorization;
  private readonly inTurn = pLimit(AT_A_TIME);
  private pause: { until: number; error: SourceError } | null = null;

  constructor(private readonly settings: SourceSettings) {
    ({ name: this.name, clusterLabel: this.clusterLabel, clusterNameFrom: this.clusterNameFrom } = settings);
    this.server = new Server(settings.authorities);
    this.authorization = new Authorization(settings);
  }

  /** `rangeNow` is called when it is the query's turn. */
  query(query: string, rangeNow: () => Range): Promise<SourceReply> {
    return this.inTurn(async () => {
      const range = rangeNow();
      try {
        const series = this.seriesIn(await this.answerTo(query, range));
        this.outage = null;
        return { range, series };
      } catch (error) {
        if (!(error instanceof SourceError)) throw error;
        const problem = `The source \`${this.name}\` ${redacted(error.message, this.settings, this.authorization.sent)}.`;
        this.outage = error instanceof QueryError ? null : problem;
        return { problem, isOfSize: error.isOfSize };
      }
    });
  }

  private async answerTo(query: string, { start, end, step }: Range): Promise<Answer> {
    if (this.pause && performance.now() < this.pause.until) throw this.pause.error;
    const form = new URLSearchParams({
      ...{ query, start: String(start / 1000), end: String(end / 1000), step: String(step / 1000) },
      // Thanos would otherwise answer from whichever stores it can reach.
      ...{ timeout: `${TIMEOUT_MS / 1000}s`, partial_response: 'false' },
    });
    const [askedAt, header] = [performance.now(), await this.authorization.header()];
    let answer = await this.send(form, header);
    if (answer.status === 401 && this.authorization.renew(header, askedAt))
      answer = await this.send(form, await this.authorization.header());
    if (answer.status === 200) return answer;

    const error = failureOf(answer);
    const waitMs = answer.status === 429 ? retryAfterOf(answer.headers['retry-after'], LONGEST_RETRY_AFTER_MS) : 0;
    if (waitMs) this.pause = { until: performance.now() + waitMs, error };
    throw error;
  }

  private send(form: URLSearchParams, authorization: string | undefined): Promise<Answer> {
    const url = new URL(this.settings.url);
    url.pathname = `${url.pathname.replace(/\/+$/, '')}/api/v1/query_range`;
    const headers = { ...this.settings.headers, ...(authorization && { authorization }) };
    if (url.href.length + String(form).length > LONGEST_URL) return this.server.ask(url, headers, form);
    for (const [name, value] of form) url.searchParams.set(name, value);
    return this.server.ask(url, headers);
  }

  private seriesIn({ body }: Answer): Series[] {
    const reply = success.safeParse(body).data;
    if (!reply) throw new SourceError("answers with something other than a range of Prometheus's API");
    if (reply.warnings?.length || reply.isPartial)
      throw new SourceError('answers with a warning, so its data may be partial');
    return (reply.data.result ?? []).map(({ metric, values = [] }) => ({
      name: Object.hasOwn(metric, this.clusterLabel) ? (metric[this.clusterLabel] ?? '') : '',
      points: pointsOf(values),
    }));
  }
}

export const sourcesIn = (file: string | undefined): MetricSource[] =>
  file === undefined ? [] : readSources(file, process.env).map((settings) => new MetricSource(settings));
