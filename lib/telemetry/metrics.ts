import { collectDefaultMetrics, Counter, Gauge, Registry } from 'prom-client';

type Sample = [labels: Record<string, string>, value: number];

/** The fleet at the moment of a scrape. `scope` is a namespace or `_`, as in page URLs. */
export interface FleetSamples {
  runs(): Sample[];
  troubledRuns(): Sample[];
  waitingApprovals(): Sample[];
  watches(): Sample[];
  streams(): Sample[];
}

const GAUGES: [name: string, help: string, labels: string[], source: keyof FleetSamples][] = [
  ['runs', 'Runs by phase.', ['phase'], 'runs'],
  ['run_trouble_seconds', 'How long ago a run became stuck or failed.', ['scope', 'name', 'phase'], 'troubledRuns'],
  [
    'approval_waiting_seconds',
    'How long an approval has waited for a person. Those of stopped runs are left out.',
    ['scope', 'name', 'run', 'stage'],
    'waitingApprovals',
  ],
  ['watch_up', 'Whether the watch of a kind that the hub serves is healthy.', ['resource'], 'watches'],
  ['event_streams', 'Open event streams.', [], 'streams'],
];

export class Metrics {
  private readonly registry = new Registry();
  private readonly actions = new Counter({
    name: 'fleet_rollouts_actions_total',
    help: 'Actions by outcome.',
    labelNames: ['action', 'outcome'],
    registers: [this.registry],
  });

  observe(fleet: FleetSamples): void {
    collectDefaultMetrics({ register: this.registry });
    for (const [name, help, labelNames, source] of GAUGES) {
      new Gauge({
        name: `fleet_rollouts_${name}`,
        help,
        labelNames,
        registers: [this.registry],
        collect() {
          this.reset();
          for (const [labels, value] of fleet[source]()) this.set(labels, value);
        },
      });
    }
  }

  countAction(action: string, outcome: string): void {
    this.actions.inc({ action, outcome });
  }

  async scrape(): Promise<{ type: string; text: string }> {
    return { type: this.registry.contentType, text: await this.registry.metrics() };
  }
}
