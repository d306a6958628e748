import { filtersAt, refAt, type ObjectAddress } from '@/app/(dashboard)/_page/address';
import { leadToRecord } from '@/app/(dashboard)/_page/gone';
import { Preload } from '@/app/(dashboard)/_page/preload';
import { ApprovalPage } from '@/components/approvals/approval-page';
import { changesAtGate, diffChoiceIn, sources } from '@/lib/client/sources';
import { sibling } from '@/lib/rollouts/ref';
import type { ApprovalDetail } from '@/lib/rollouts/views/approval';

export default async function Page(address: ObjectAddress) {
  const [ref, filters] = await Promise.all([refAt(address), filtersAt(address)]);
  const evidence = (approval: ApprovalDetail) =>
    approval.run
      ? [
          sources.findings(sibling(ref, approval.run)),
          changesAtGate(approval, diffChoiceIn(filters)),
          sources.health(ref),
        ]
      : [];
  // A request is named after its run and its gate.
  const runs = [...ref.name.matchAll(/-(before|after)-/g)].map(({ index }) => sibling(ref, ref.name.slice(0, index)));
  return (
    <Preload main={sources.approval(ref)} beside={evidence} otherwise={() => leadToRecord(runs)}>
      <ApprovalPage request={ref} />
    </Preload>
  );
}
