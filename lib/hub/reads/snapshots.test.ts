import { expect, it } from 'vitest';
import { hubAt, recorded } from '@/fixtures/hub';
import { namedOverrides } from './snapshots';

it('does not find an override that has no namespace in the namespace "null"', async () => {
  const { viewpoint } = await hubAt('overrides');
  const { name } = recorded('overrides').find(({ kind }) => kind === 'ClusterResourceOverrideSnapshot').metadata;
  expect(await namedOverrides(viewpoint, [name])).toMatchObject({ known: true, value: [{ name }] });
  expect(await namedOverrides(viewpoint, [`null/${name}`])).toMatchObject({ known: true, value: [] });
});
