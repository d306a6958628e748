'use client';

import { Download } from 'lucide';
import { useState, type MouseEvent } from 'react';
import { BASE_PATH, fetchFile } from '@/lib/client/api';
import { useLive } from '@/lib/client/live';
import { Icon } from './icon';

function save(file: Blob, name: string): void {
  const link = Object.assign(document.createElement('a'), { href: URL.createObjectURL(file), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

interface Props {
  url: string;
  fileName: string;
  /** For the message, should it fail. */
  about: { title: string; path: string };
  className: string;
  children: string;
}

/** A browser's own download would not say why it was refused, and may keep a file that broke off. */
export function FileLink({ url, fileName, about, className, children }: Props) {
  const { outcomes } = useLive();
  const [isPending, setIsPending] = useState(false);
  async function download(event: MouseEvent) {
    event.preventDefault();
    if (isPending) return;
    setIsPending(true);
    const { data, failure } = await fetchFile(url);
    setIsPending(false);
    outcomes.dismissAbout(about.title);
    if (data) save(data, fileName);
    else outcomes.add({ about, tone: 'danger', message: `Nothing was saved. ${failure.message}` });
  }
  return (
    <a href={BASE_PATH + url} download aria-busy={isPending} className={className} onClick={download}>
      <Icon of={Download} className="size-4" /> {isPending ? 'Downloading…' : children}
    </a>
  );
}
