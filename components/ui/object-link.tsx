import { clusterPath, labelOf, pathOf, type Ref } from '@/lib/rollouts/ref';
import { Link } from './link';

interface Props {
  section: Parameters<typeof pathOf>[0];
  to: Ref;
  /** The link that `j` and `k` move to. */
  row?: boolean;
  /** Without the namespace, where the page has named it. */
  short?: boolean;
}

const styleOf = (row?: boolean) => (row ? 'font-mono font-semibold hover:underline' : 'link font-mono');

export function ObjectLink({ section, to, row, short }: Props) {
  return (
    <Link href={pathOf(section, to)} data-row={row} className={styleOf(row)}>
      {short ? to.name : labelOf(to)}
    </Link>
  );
}

export function ClusterLink({ name, row }: { name: string; row?: boolean }) {
  return (
    <Link href={clusterPath(name)} data-row={row} className={styleOf(row)}>
      {name}
    </Link>
  );
}
