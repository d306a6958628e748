import { destination, pino, stdTimeFunctions, type Logger } from 'pino';

export type Log = Logger;

/** JSON lines on standard error. Callers pass chosen fields, never a request, a header or a hub object. */
export function createLog(level: string): Log {
  const formatters = { level: (label: string) => ({ level: label }) };
  return pino(
    { level, base: null, timestamp: stdTimeFunctions.isoTime, formatters },
    destination({ fd: 2, sync: true }),
  );
}

/** For a command that tells its user all there is to tell. */
export const noLog = (): Log => pino({}, { write: () => undefined });

/** The field for a fault of our own. Anything else that was thrown may hold a secret. */
export const faultField = (error: unknown) => ({ error: error instanceof Error ? error.stack : 'unknown' });
