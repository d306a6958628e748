import { expect, test as base } from './fixtures';
import { COMMAND, start } from './processes';

export function launch(kubeconfig, ...args) {
  const child = start(process.execPath, [COMMAND, ...args, '--kubeconfig', kubeconfig], {
    env: { NO_COLOR: undefined },
  });
  return { ...child, ended: child.exited.then((exit) => ({ exit, output: child.output() })) };
}

export const test = base.extend({ cli: ({ world }, use) => use((...args) => launch(world.kubeconfig, ...args).ended) });

export const ends = (exit, pattern) => ({ exit, output: expect.stringMatching(pattern) });
export const runsOf = ({ hub }, name) =>
  hub
    .all('StagedUpdateRun')
    .filter(({ spec }) => spec.placementName === name)
    .map(({ metadata, spec }) => `${metadata.name} ${spec.state}`);
