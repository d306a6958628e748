import { writeFileSync } from 'node:fs';
import { startDashboard } from '@/bin/server/dashboard';
import { startDemoHub } from '@/demo/demo-hub';
import { SAMPLE_SOURCE } from '@/demo/fleet/checked-releases';
import { Credentials } from '@/lib/kube/credentials';
import { MetricSource } from '@/lib/prometheus/source';
import { freezeCrd, policyCrd, recordCrd } from '@/lib/rollouts/policies/crd';
import { traitsOfHubRelease } from '@/lib/rollouts/traits/traits';
import type { Settings } from '@/lib/settings/definitions';
import { kubeconfigText } from '@/lib/stand-in/server';
import { codeOf, fileErrorFrom } from '@/lib/text/file-error';

export async function demo(settings: Settings): Promise<void> {
  const { holds: isMain } = traitsOfHubRelease(settings.hubRelease.replace('auto', 'main')).skipsEmptyStages;
  const played = isMain ? 'main' : 'v0.3.1';
  const { kubeconfig, metricsUrl: url } = await startDemoHub(played, {
    policy: policyCrd(),
    freeze: freezeCrd(),
    record: recordCrd(),
  });
  const file = settings.saveKubeconfig;
  try {
    if (file) writeFileSync(file, kubeconfigText(kubeconfig), { flag: 'wx', mode: 0o600 });
  } catch (error) {
    throw codeOf(error) === 'EEXIST'
      ? new Error(`${file} exists already. Name a new file.`)
      : fileErrorFrom(file ?? '', error);
  }
  // The context keeps a command that is copied from the demo away from a real hub.
  const hubInfo = { name: 'demo', context: kubeconfig.name };
  const told = traitsOfHubRelease(played, `The simulator plays ${played}.`);
  const source = { name: SAMPLE_SOURCE, url, clusterLabel: 'cluster', clusterNameFrom: null, headers: {} };
  const sources = [new MetricSource({ ...source, login: { type: 'none' } })];
  await startDashboard({ settings, credentials: new Credentials(() => kubeconfig), hubInfo, told, sources });
}
