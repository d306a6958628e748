'use client';

import { ExternalLink } from 'lucide';
import { useRouter } from 'next/navigation';
import { useTransition, type ComponentProps, type MouseEvent } from 'react';
import { BASE_PATH } from '@/lib/client/api';
import type { Filters } from '@/lib/client/filters';
import { setFilters, useFilterHref } from '@/lib/client/use-filters';
import { Icon } from './icon';

const opensElsewhere = (event: MouseEvent) => event.metaKey || event.ctrlKey || event.shiftKey || event.altKey;

type LinkProps = ComponentProps<'a'> & { href: string };

/** Not Next.js's own, whose weight is all in prefetching: what is fetched ahead would be out of date by the click. */
export function Link({ href, className = 'link', onClick, children, ...props }: LinkProps) {
  const router = useRouter();
  const [pending, navigate] = useTransition();
  function follow(event: MouseEvent<HTMLAnchorElement>) {
    onClick?.(event);
    if (opensElsewhere(event) || props.target) return;
    event.preventDefault();
    navigate(() => router.push(href));
  }
  return (
    <a href={BASE_PATH + href} className={className} onClick={follow} {...props}>
      {children}
      {/* A page arrives with its data, so a slow hub would otherwise make a click look lost. */}
      {pending && (
        <span
          role="progressbar"
          aria-label="Loading the page"
          className="fixed inset-x-0 top-0 z-50 h-0.5 bg-ink motion-safe:animate-pulse"
        />
      )}
    </a>
  );
}

/** A real link to this page with other filters, which is followed without loading the page again. */
export function FilterLink({ set, onClick, ...props }: { set: Filters } & ComponentProps<'a'>) {
  function follow(event: MouseEvent<HTMLAnchorElement>) {
    if (opensElsewhere(event)) return;
    event.preventDefault();
    setFilters(set);
    onClick?.(event);
  }
  return <a href={useFilterHref(set)} onClick={follow} {...props} />;
}

const OutsideLink = ({ url, children }: { url: string; children: string }) => (
  <a href={url} target="_blank" rel="noreferrer" className="link inline-flex min-h-6 items-center gap-1">
    {children}
    <Icon of={ExternalLink} className="size-3" />
  </a>
);

export const RunbookLink = ({ url }: { url: string }) => <OutsideLink url={url}>Runbook</OutsideLink>;

/** Whoever released the run chose the address, so its host is in sight. */
export const ChangeLink = ({ url }: { url: string }) => (
  <OutsideLink url={url}>{`Change at ${new URL(url).host}`}</OutsideLink>
);
