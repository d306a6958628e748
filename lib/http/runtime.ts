import type { Authenticator } from '@/lib/auth/identify';
import type { Hub } from '@/lib/hub/hub';
import type { OptionSources } from '@/lib/hub/option-sources';
import type { Settings } from '@/lib/settings/definitions';
import type { Log } from '@/lib/telemetry/log';
import type { EventStreams } from './event-streams';
import type { WriteLimit } from './write-limit';

/** What every page says about the hub. */
export interface HubInfo {
  name: string;
  /** The context for the kubectl commands in dialogs, if the viewer's own kubeconfig has it. */
  context: string | null;
  /** For `view`: what was read, and a sentence on each thing that was left out. */
  saved?: { read: string; notes: string[] };
}

/** What the command starts once, and every route and page uses. */
export interface Runtime {
  settings: Settings;
  hubInfo: HubInfo;
  hub: Hub;
  authenticator: Authenticator;
  options: OptionSources;
  streams: EventStreams;
  writeLimit: WriteLimit;
  log: Log;
  /** Next.js lets a page set no status but 404, and then not with content that can recover by itself. */
  setPageStatus(status: number): void;
  /** False after a click within the dashboard. */
  rendersDocument(): boolean;
}

// The command, the routes and the pages each have their own copy of every module.
const shared = globalThis as { fleetRollouts?: Runtime };

export function installRuntime(runtime: Runtime): void {
  shared.fleetRollouts = runtime;
}

export function runtime(): Runtime {
  if (!shared.fleetRollouts) throw new Error('The dashboard must be started with the fleet-rollouts command.');
  return shared.fleetRollouts;
}
