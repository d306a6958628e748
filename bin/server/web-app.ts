import type { IncomingMessage, Server, ServerResponse } from 'node:http';

export type Handler = (request: IncomingMessage, response: ServerResponse) => Promise<void>;

/** The pages and routes: built, or compiled as they are edited. `#web-app` in package.json chooses. */
export interface WebApp {
  serveFile: Handler;
  serveRoute: Handler;
  servePage: Handler;
  /** Whether a path is a file of the app itself, which needs no viewer. */
  isPublic(path: string): boolean;
  /** What the content security policy must allow besides the page's own origin and nonce. */
  allows: { script: string[]; style: string[]; font?: string };
}

export interface Site {
  server: Server;
  hostname: string;
  port: number;
  basePath: string;
}
