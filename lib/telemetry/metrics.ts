import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';

type Sample = [labels: Record<string, string>, value: number];

export class Metrics {
  private readonly registry = new Registry();
  private readonly actions = new Counter({
    name: 'fleet_rollouts_actions_total',
    help: 'Actions by outcome.',
    labelNames: ['action', 'outcome'],
    registers: [this.registry],
  });

  private readonly notifications = new Counter({
    name: 'fleet_rollouts_notifications_total',
    help: 'Messages that were sent or dropped, and tries that failed.',
    labelNames: ['target', 'outcome'],
    registers: [this.registry],
  });

  observeProcess(): void {
    collectDefaultMetrics({ register: this.registry });
  }

  countNotifications(target: string, outcome: string, amount: number): void {
    this.notifications.inc({ target, outcome }, amount);
  }

  /** `read` is called at each scrape. */
  gauge(name: string, help: string, labelNames: string[], read: () => Sample[]): void {
    new Gauge({
      name: `fleet_rollouts_${name}`,
      help,
      labelNames,
      registers: [this.registry],
      collect() {
        this.reset();
        for (const [labels, value] of read()) this.set(labels, value);
      },
    });
  }

  counter<Label extends string>(name: string, help: string, labelNames: Label[]): Counter<Label> {
    return new Counter({ name: `fleet_rollouts_${name}`, help, labelNames, registers: [this.registry] });
  }

  histogram<Label extends string>(
    name: string,
    help: string,
    labelNames: Label[],
    buckets: number[],
  ): Histogram<Label> {
    return new Histogram({ name: `fleet_rollouts_${name}`, help, labelNames, buckets, registers: [this.registry] });
  }

  countAction(action: string, outcome: string): void {
    this.actions.inc({ action, outcome });
  }

  async scrape(): Promise<{ type: string; text: string }> {
    return { type: this.registry.contentType, text: await this.registry.metrics() };
  }
}
