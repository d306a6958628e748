import { z } from 'zod';
import { fleetKey } from '@/lib/rollouts/kinds';
import { list, reader, timeOf } from './wire';

/** Works on a snapshot's metadata alone, so that listing versions never moves their content. */
export const readSnapshotPart = reader(z.object({}), {}, (_, { labels, annotations }) => ({
  placement: labels[fleetKey('parent-CRP')] ?? '',
  index: labels[fleetKey('resource-index')] ?? '',
  parts: Number(annotations[fleetKey('number-of-resource-snapshots')]) || 1,
  /** Only the first of a version's objects says how many there are. */
  isFirst: !(fleetKey('subindex-of-resource-snapshot') in annotations),
  hash: annotations[fleetKey('resource-hash')] || null,
  changeSeenAt: timeOf(annotations[fleetKey('next-resource-snapshot-candidate-detection-time')]),
}));

export type SnapshotPart = ReturnType<typeof readSnapshotPart>;

export const readSnapshotContent = reader(
  z.object({ spec: z.object({ selectedResources: list(z.record(z.string(), z.unknown())) }) }),
  { spec: {} },
  ({ spec }) => ({ resources: spec.selectedResources }),
);

export interface Version {
  index: string;
  createdAt: string | null;
  parts: SnapshotPart[];
  complete: boolean;
  /** Equal for versions with the same content. It covers their Secrets too, so it is never shown or stored. */
  hash: string | null;
  /** When the hub noticed that its content no longer equals this version. */
  changeSeenAt: string | null;
}

/** Newest first. One version can span several snapshot objects. */
export function versionsOf(all: SnapshotPart[]): Version[] {
  const indexes = [...new Set(all.map((part) => part.index))].sort((a, b) => Number(b) - Number(a));
  return indexes.map((index) => {
    const parts = all.filter((part) => part.index === index);
    return {
      index,
      parts,
      createdAt: parts[0]?.createdAt ?? null,
      complete: parts.some(({ isFirst }) => isFirst) && parts.every((part) => part.parts <= parts.length),
      hash: parts.find((part) => part.hash)?.hash ?? null,
      changeSeenAt: parts.find((part) => part.changeSeenAt)?.changeSeenAt ?? null,
    };
  });
}

/** Why a version's content cannot be had, or null. */
export function versionGap(versions: Version[], index: string): string | null {
  const version = versions.find((each) => each.index === index);
  if (!version) return `Version ${index} has been pruned from the hub, or never existed.`;
  return version.complete ? null : `Part of version ${index} is missing from the hub.`;
}

export const isOlderVersion = (version: string | null, than: string | null): boolean =>
  version !== null && than !== null && Number(version) < Number(than);

export const uidsOf = (version: Version): string[] => version.parts.map(({ uid }) => uid);
