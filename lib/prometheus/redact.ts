import type { SourceSettings } from './sources';

const LONGEST = 300;
// A shorter one would turn every digit or letter of a message into a mask.
const SHORTEST_SECRET = 4;
const ADDRESS = /\b[a-z][a-z0-9+.-]*:\/\/[^\s"']+|\b\d{1,3}(\.\d{1,3}){3}(:\d+)?|\[[\da-f:]*:[\da-f:]*\](:\d+)?/gi;

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

const partsOf = ({ host, hostname, pathname, username, password, searchParams }: URL) => [
  ...[host, hostname, pathname.replace(/\/$/, ''), username, password].flatMap((part) => [part, decoded(part)]),
  ...(password ? [Buffer.from(`${decoded(username)}:${decoded(password)}`).toString('base64')] : []),
  ...searchParams.values(),
];

/** A server's or the network's own words, without any part of an address or a credential. `sent` are tokens. */
export function redacted(text: string, { url, login, headers }: SourceSettings, sent: string[]): string {
  const secrets = [
    ...[...sent, ...partsOf(url), ...Object.values(headers).flatMap((value) => [value, ...value.split(' ')])],
    ...(login.type === 'basic' ? [login.username, login.password] : []),
    ...(login.type === 'oauth2' ? [login.clientId, login.clientSecret, ...partsOf(login.tokenUrl)] : []),
  ];
  let said = text.slice(0, 100 * LONGEST).replace(ADDRESS, '…');
  for (const secret of secrets.sort((a, b) => b.length - a.length))
    if (secret.length >= SHORTEST_SECRET) said = said.replaceAll(secret, '…');
  said = said
    .replace(/[\p{C}\s]+/gu, ' ')
    .replaceAll('`', "'")
    .trim()
    .replace(/\.$/, '');
  return said.length > LONGEST ? `${said.slice(0, LONGEST)}…` : said;
}
