import type { ReactNode } from 'react';
import { paths } from '@/lib/rollouts/paths';
import { fullName, type Ref } from '@/lib/rollouts/ref';
import { Link } from './link';

interface Props {
  page: 'run' | 'placement' | 'strategy';
  to: Ref;
  row?: boolean;
  /** Without the namespace, where the page has named it. */
  short?: boolean;
}

/** The link of a row, which `j` and `k` move to. */
export function RowLink({ href, children }: { href: string; children: ReactNode }) {
  return (
    <Link href={href} data-row className="font-mono font-semibold hover:underline">
      {children}
    </Link>
  );
}

const NameLink = (props: { href: string; children: ReactNode }) => <Link {...props} className="link font-mono" />;

export function ObjectLink({ page, to, row, short }: Props) {
  const Kind = row ? RowLink : NameLink;
  return <Kind href={paths[page](to)}>{short ? to.name : fullName(to)}</Kind>;
}

export function ClusterLink({ name, row }: { name: string; row?: boolean }) {
  const Kind = row ? RowLink : NameLink;
  return <Kind href={paths.cluster(name)}>{name}</Kind>;
}
