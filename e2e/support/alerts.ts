import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { render } from './chart';
import { expect } from './fixtures';
import { mustRun, temporaryFolder } from './processes';
import { tool } from './tools.mjs';

/** With these lines of a scrape for eight minutes, Prometheus fires this alert for these labels, and no other of those that `among` matches. */
export async function expectAlerts(values, scraped, alert, firing, among = '.*Notif.*') {
  const folder = temporaryFolder();
  const { spec } = (await render({ ...values, alerts: { enabled: true } })).find(
    ({ kind }) => kind === 'PrometheusRule',
  );
  const input_series = scraped.map((line) => ({ series: line.split(' ')[0], values: `${line.split(' ')[1]}x10` }));
  const exp_samples = firing.map((label) => ({
    labels: `ALERTS{alertname="${alert}",alertstate="firing",severity="warning"${label && `,${label}`}}`,
    value: 1,
  }));
  const promql_expr_test = [{ expr: `ALERTS{alertname=~"${among}"}`, eval_time: '8m', exp_samples }];
  writeFileSync(join(folder, 'rules.json'), JSON.stringify(spec));
  writeFileSync(
    join(folder, 'test.json'),
    JSON.stringify({ rule_files: ['rules.json'], tests: [{ interval: '1m', input_series, promql_expr_test }] }),
  );
  expect(await mustRun(tool('promtool'), ['test', 'rules', 'test.json'], { cwd: folder })).toContain('SUCCESS');
}
