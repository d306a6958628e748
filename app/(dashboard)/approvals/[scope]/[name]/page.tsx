import { filtersAt, refAt, type ObjectAddress } from '@/app/(dashboard)/_page/address';
import { Preload } from '@/app/(dashboard)/_page/preload';
import { ApprovalPage } from '@/components/approvals/approval-page';
import { sources } from '@/lib/client/sources';
import { sibling } from '@/lib/rollouts/ref';
import type { ApprovalDetail } from '@/lib/rollouts/views/approval';

export default async function Page(address: ObjectAddress) {
  const [ref, { from }] = await Promise.all([refAt(address), filtersAt(address)]);
  const evidence = ({ run }: ApprovalDetail) =>
    run ? [sources.findings(sibling(ref, run)), sources.changes(sibling(ref, run), from), sources.health(ref)] : [];
  return (
    <Preload main={sources.approval(ref)} beside={evidence}>
      <ApprovalPage request={ref} />
    </Preload>
  );
}
