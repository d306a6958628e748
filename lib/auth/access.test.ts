import { expect, it } from 'vitest';
import { Access } from './access';

it('keeps the decisions on one resource name in two API groups apart', async () => {
  const client = {
    json: async ({ body }) => ({
      status: { allowed: body.spec.resourceAttributes.group === 'placement.kubernetes-fleet.io' },
    }),
  };
  const rights = new Access(client, false).of({ name: 'sample-ana', groups: [] });
  const may = (group) => rights.allows({ verb: 'list', group, resource: 'stagedupdateruns' });
  expect([await may('placement.kubernetes-fleet.io'), await may('rollout.kubefleet.dev')]).toEqual([true, false]);
});
