import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { RunRecord } from '@/lib/rollouts/records/schema';

// A record as an object takes ten times the memory, and a hub can have tens of thousands. This form is never stored.

const OPTIONS = {
  // What every record has, which one alone is too short to make up for.
  dictionary: Buffer.from(
    '{"format":1,"namespace":"","name":"","uid":"","generation":2,"placement":"","strategy":"","version":"","versionLabel":"",' +
      '"versionCreatedAt":"","link":"https://","state":"succeeded","createdAt":"","initializedAt":"","goneAt":"","discard":"",' +
      '"stages":[{"name":"staging","clusters":2,"done":2,"outcome":"succeeded","startedAt":"","updatedAt":"","endedAt":"",' +
      '"gates":[{"when":"before","type":"wait","waitTime":""},{"when":"after","type":"approval","openedAt":"","passedAt":""}]}],' +
      '"deeds":[{"id":"","action":"create"},{"id":"","action":"start"},{"id":"","action":"approve","by":"","at":"","comment":"",' +
      '"gate":{"when":"after","stage":"canary"},"releases":["production"]}],"actions":2}',
  ),
  // Each call allocates these anew.
  memLevel: 4,
  windowBits: 13,
  chunkSize: 2048,
};

export const pack = (record: RunRecord): string => deflateRawSync(JSON.stringify(record), OPTIONS).toString('latin1');

export const unpack = (packed: string): RunRecord =>
  JSON.parse(inflateRawSync(Buffer.from(packed, 'latin1'), OPTIONS).toString()) as RunRecord;
