import { AsyncLocalStorage } from 'node:async_hooks';
import type { ServerResponse } from 'node:http';

const responses = new AsyncLocalStorage<ServerResponse>();

/** Lets the page that is being rendered choose its status, so that a link checker sees a deleted run as 404. */
export function withPageStatus(response: ServerResponse, render: () => Promise<void>): Promise<void> {
  return responses.run(response, render);
}

export function setPageStatus(status: number): void {
  const response = responses.getStore();
  // Next.js sets 200 again just before it sends the headers.
  if (response && !response.headersSent)
    Object.defineProperty(response, 'statusCode', { get: () => status, set: () => undefined });
}
