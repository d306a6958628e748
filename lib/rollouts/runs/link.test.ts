import { expect, it } from 'vitest';
import { isLink } from './link';

it.each([
  ['https://tickets.example/CHG-1?a=b#c', true],
  ['HTTP://tickets.example', true],
  ['https://tickets.example/@team/1', true],
  ['javascript:alert(1)', false],
  ['//tickets.example', false],
  ['https:///tickets.example', false],
  ['https://tickets.example@evil.example/', false],
  ['https://tickets.example\\@evil.example/', false],
  ['https://tickets.example/a b', false],
  ['https://tickets.example/\u202egpj', false],
  [`https://tickets.example/${'a'.repeat(2000)}`, false],
])('a link is told from other text, case %#', (text, expected) => expect(isLink(text)).toBe(expected));
