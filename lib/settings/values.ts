import { z } from 'zod';

export const text = z.string().min(1, 'must not be empty');
export const wholeNumber = (least: number, most: number) => {
  const error = `must be a whole number from ${least} to ${most}`;
  return z.string().regex(/^\d+$/, error).transform(Number).pipe(z.number().min(least, error).max(most, error));
};
export const oneOf = <const Values extends [string, ...string[]]>(values: Values) =>
  z.enum(values, `must be one of ${values.join(', ')}`);
export const hubRelease = z
  .string()
  .regex(/^(auto|main|v?\d+\.\d+(\.\d+)?([-+][\w.+-]{1,60})?)$/, 'must be auto, main, or a version such as v0.3.1');
const MILLISECONDS: Partial<Record<string, number>> = { s: 1000, m: 60_000, h: 3_600_000 };

/** In milliseconds. A bare number is days. */
export const lengthOfTime = z
  .string()
  .regex(/^[1-9]\d{0,5}[smhd]?$/, 'must be a number of days from 1, or a length such as 90d or 36h')
  .transform((given) => Number.parseInt(given, 10) * (MILLISECONDS[given.slice(-1)] ?? 86_400_000));
export const toggle = z.stringbool('must be true or false');
export const webAddress = z.url({ protocol: /^https?$/, error: 'must be an http or https URL' });
export const headerName = z.string().regex(/^[\w-]+$/, 'must be the name of a header');
export const secret = z.string().min(32, 'must have at least 32 characters');

export const commaList = z.string().transform((items) => items.split(',').map((item) => item.trim()));

/** `KEY=SOURCE,KEY=SOURCE`, where a bare KEY is its own source. Impersonation cannot carry a key with capitals. */
export const extraSources = (source: z.ZodString) =>
  commaList
    .transform((items) =>
      items.map((item) => ({ key: item.split('=')[0] ?? '', source: item.slice(item.indexOf('=') + 1) })),
    )
    .pipe(
      z.array(
        z.object({
          key: z.string().regex(/^[a-z0-9][a-z0-9._/-]*$/, 'must have keys in lower case, such as oid'),
          source,
        }),
      ),
    );
