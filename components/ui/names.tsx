'use client';

import { useState } from 'react';
import { Link } from './link';

interface Props {
  names: string[];
  most?: number;
  hrefOf?: (name: string) => string;
}

/** Names in a line. Past a few dozen, the rest is a click away. */
export function Names({ names, most = 36, hrefOf }: Props) {
  const [all, setAll] = useState(false);
  const shown = all ? names : names.slice(0, most);
  return (
    <ul className="flex flex-wrap gap-1">
      {shown.map((name) => (
        <li key={name} className="rounded bg-sunken px-1.5 py-0.5 font-mono text-xs">
          {hrefOf ? (
            <Link href={hrefOf(name)} className="link block leading-5">
              {name}
            </Link>
          ) : (
            name
          )}
        </li>
      ))}
      {shown.length < names.length && (
        <li>
          <button type="button" className="link min-h-6 px-1 text-xs" onClick={() => setAll(true)}>
            and {names.length - shown.length} more
          </button>
        </li>
      )}
    </ul>
  );
}

export function Labels({ labels, most }: { labels: Record<string, string>; most?: number }) {
  return <Names most={most} names={Object.entries(labels).map((label) => label.join('='))} />;
}
