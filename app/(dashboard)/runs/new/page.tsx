import { NewRunPage } from '@/components/runs/new-run/new-run-page';

export default function Page() {
  return <NewRunPage />;
}
