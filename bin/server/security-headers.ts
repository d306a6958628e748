import { randomBytes } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { WebApp } from './web-app';

export function setSecurityHeaders(request: IncomingMessage, response: ServerResponse, allows: WebApp['allows']): void {
  const nonce = `'nonce-${randomBytes(16).toString('base64')}'`;
  const policy = [
    "default-src 'none'",
    ['script-src', nonce, "'strict-dynamic'", ...allows.script].join(' '),
    ['style-src', "'self'", ...allows.style].join(' '),
    ...['img-src', 'connect-src', 'form-action'].map((directive) => `${directive} 'self'`),
    ...(allows.font ? [`font-src ${allows.font}`] : []),
    "base-uri 'none'",
    "frame-ancestors 'none'",
  ].join('; ');
  // Next.js takes the nonce for its scripts from the request.
  request.headers['content-security-policy'] = policy;
  response.setHeader('content-security-policy', policy);
  response.setHeader('x-frame-options', 'DENY');
  response.setHeader('x-content-type-options', 'nosniff');
  response.setHeader('referrer-policy', 'same-origin');
  response.setHeader('cross-origin-resource-policy', 'same-origin');
}
