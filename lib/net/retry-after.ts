/** The wait that a `Retry-After` header asks for, in milliseconds. */
export function retryAfterOf(header = '', longestMs: number): number {
  const wait = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Math.min(Math.max(wait || 0, 0), longestMs);
}
