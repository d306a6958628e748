import { Names } from '@/components/ui/names';

export function Labels({ labels, most }: { labels: Record<string, string>; most?: number }) {
  return <Names most={most} names={Object.entries(labels).map((label) => label.join('='))} />;
}
