import { test } from '@/e2e/support/commands';
import { expect } from '@/e2e/support/fixtures';
import { RELEASES } from '@/e2e/support/releases';

/** Each field's place and type. A null says nothing of the type, and the keys of `labels` are versions. */
function fieldsOf(value, at = '') {
  if (Array.isArray(value)) return value.flatMap((each) => fieldsOf(each, `${at}[]`));
  if (value === null || at.endsWith('.labels')) return [at];
  if (typeof value !== 'object') return [at, `${at} is a ${typeof value}`];
  return [at, ...Object.entries(value).flatMap(([key, each]) => fieldsOf(each, `${at}.${key}`))];
}

for (const release of RELEASES.filter(({ has }) => has('commands.json'))) {
  const { flags, ...printed } = JSON.parse(release.text('commands.json'));

  test(`the commands of release ${release.commit} still take every flag`, async ({ cli }) => {
    for (const [command, own] of Object.entries(flags)) {
      // Flags are parsed in order, so an error about the last shows that all before it were taken.
      const given = own.map((flag) => (flag === '--dry-run' ? flag : `${flag}=x`));
      expect((await cli(command, 'name', ...given, '--no-such-flag')).output).toContain('--no-such-flag');
    }
  });

  test(`the commands of release ${release.commit} still print every field`, async ({ world, cli }) => {
    const fieldsFrom = async (...args) => fieldsOf(JSON.parse((await cli(...args, '-o', 'json')).output));
    const lost = (sample, fields) => [...new Set(fieldsOf(sample))].filter((field) => !fields.includes(field));

    const dryRun = await fieldsFrom('release', 'audit', '--strategy', 'unattended', '--version', '0', '--dry-run');
    expect(lost(printed.release, dryRun)).toEqual([]);

    // The sample is of a run in a wait, after an approval, a stop and a resume.
    const { name, placement, strategy, version } = printed.status;
    await world.api('/api/runs', { name, placement, strategy, version, start: true, comment: 'Planned' });
    await cli('wait', name, '--for', 'gate');
    await cli('approve', name, '--comment', 'Fine');
    await expect.poll(async () => lost(printed.status, await fieldsFrom('status', name))).toEqual([]);
    await cli('stop', name);
  });
}
