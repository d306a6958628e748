import { describe, expect, it } from 'vitest';
import { RELEASES } from '@/e2e/support/releases';
import { LEDGER_ANNOTATION, readLedger, writeLedger } from '@/lib/rollouts/news/ledger';
import { payloadOf } from './formats';

describe.each(RELEASES.filter(({ has }) => has('lease.json')))('of release $commit', ({ text }) => {
  it('the record of notifications opens whole', () => {
    const stored = JSON.parse(text('lease.json')).metadata.annotations[LEDGER_ANNOTATION];
    expect(writeLedger(readLedger(stored))).toBe(stored);
  });

  it("a webhook's JSON has every field", () => {
    const sent = JSON.parse(text('notification.json'));
    const { id, type, time, run, hub } = sent;
    const [title, ...lines] = sent.text.replace(`${hub}: `, '').split(/(?<=staging)\. /);
    const message = { id, type, time, run, title, lines, path: `/runs/_/${run.name}` };
    const { body } = payloadOf({ format: 'json' }, [message], { hub, url: 'https://ops.example/rollouts' });
    expect(JSON.parse(body)).toMatchObject(sent);
  });
});
