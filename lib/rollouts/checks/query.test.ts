import { expect, it } from 'vitest';
import { known } from '@/lib/rollouts/fact';
import { filledQuery } from './query';

it.each([
  ['up{app="$placement",ns="$namespace"}', 'web-api', 'up{app="web-api",ns="shop"}'],
  ["up{app='${placement}_v2'}", 'web', "up{app='web_v2'}"],
  ['up{pod=~"$placement-.*"}', 'web.eu', 'up{pod=~"web\\\\.eu-.*"}'],
  ['up{pod !~ `$placement-\\d+`}', 'web.eu', 'up{pod !~ "web\\\\.eu-\\\\d+"}'],
  ['up{app="$placement"}', 'a"} or vector(1) #', 'up{app="a\\x22} or vector(1) #"}'],
  ['up{app="$placement"}', 'a\\\n$&$namespace', 'up{app="a\\\\\\x0a$&$namespace"}'],
  ['label_replace(up, "a", "$1", "b", "$placements") # $placement\'s', 'web', undefined],
])('fills %s with %j as text', (query, name, filled = query) => {
  expect(filledQuery(query, { namespace: 'shop', name })).toEqual(known(filled));
});

it('gives a cluster-scoped placement the empty namespace', () => {
  expect(filledQuery('up{ns="$namespace"}', { namespace: null, name: 'web' })).toEqual(known('up{ns=""}'));
});

it.each(['$placement > 0', 'up{app=$placement}', '${namespace}_errors{a="b"}'])(
  'refuses %s, where a name would be code',
  (query) => {
    expect(filledQuery(query, { namespace: 'shop', name: 'web' }).reason).toContain('outside quotes');
  },
);
