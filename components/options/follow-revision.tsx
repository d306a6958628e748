'use client';

import { useRouter } from 'next/navigation';
import { useEffect } from 'react';
import { sources } from '@/lib/client/sources';
import { useSource } from '@/lib/client/use-source';

/** Documentation is rendered on the server, so an open page asks for it again when a file or a CRD has changed. */
export function FollowRevision({ shown }: { shown: string }) {
  const router = useRouter();
  const current = useSource(sources.options({ limit: '0' })).data?.revision;
  useEffect(() => {
    if (current && current !== shown) router.refresh();
  }, [current, shown, router]);
  return null;
}
