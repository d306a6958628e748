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

it.each(['undefined', 'null'])(
  'does not take a right in the namespace "%s" for one in all of them',
  async (namespace) => {
    const client = {
      json: async ({ body }) => ({ status: { allowed: body.spec.resourceAttributes.namespace === namespace } }),
    };
    const rights = new Access(client, false).of({ name: 'sample-ana', groups: [] });
    const right = { verb: 'list', group: 'placement.kubernetes-fleet.io', resource: 'stagedupdateruns' };
    expect([await rights.allows({ ...right, namespace }), await rights.allows(right)]).toEqual([true, false]);
  },
);
