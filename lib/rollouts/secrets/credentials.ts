import { unescape } from 'node:querystring';

// A Secret's value is often a whole URL or file, of which another resource repeats only the password.

const IN_URL = /:\/\/[^\s:/@]*:([^\s/@]+)@/g;
const ASSIGNED =
  /(?:password|passwd|pwd|token|(?:[_-]|client)secret|(?:api|access|secret)[_-]?key|"auth)["']?[ \t]*[:=][ \t]*(?:"([^"\n]*)"|'([^'\n]*)'|([^\s"';&]+))/gi;
// A path, an address or a variable only says where the credential is.
const REFERENCE = /^(\.?\/|[$%]?[{(<]|\$[A-Z_]+$|\w+:\/\/)/;

export function credentialsIn(text: string): string[] {
  const inUrls = [...text.matchAll(IN_URL)].flatMap(([, password = '']) => [password, unescape(password)]);
  const assigned = [...text.matchAll(ASSIGNED)].map(([, ...forms]) => forms.join(''));
  return [...inUrls, ...assigned].filter((credential) => !REFERENCE.test(credential));
}
