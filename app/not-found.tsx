import { BarePage } from '@/components/shell/bare-page';
import { paths } from '@/lib/rollouts/paths';

export default function NotFound() {
  return (
    <BarePage title="There is no such page" action={{ path: paths.runs(), label: 'Go to the runs' }}>
      Check the address. A run is at <code>/runs/NAMESPACE/NAME</code>, or at <code>/runs/_/NAME</code> if it is
      cluster-scoped.
    </BarePage>
  );
}
