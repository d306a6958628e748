'use client';

import { isServer, QueryClient, QueryClientProvider } from '@tanstack/react-query';
import { createContext, use, useEffect, useState, useSyncExternalStore, type ReactNode } from 'react';
import type { HubLabel } from '@/lib/http/runtime';
import type { Command, Settings } from '@/lib/settings/definitions';
import type { Status } from '@/lib/rollouts/views/status';
import { Connection, type ConnectionState } from './connection';
import { rereader } from './rereader';

/** What does not change while a tab is open. */
export interface Session {
  hub: HubLabel;
  command: Command;
  auth: Settings['auth'];
  viewer: string;
  readOnly: string | null;
}

interface Live {
  session: Session;
  connection: Connection;
  firstState: ConnectionState;
  queries: QueryClient;
}

const LiveContext = createContext<Live | null>(null);

function goLive(session: Session, status: Status): Live {
  const queries = new QueryClient({
    defaultOptions: {
      // What has left the page is soon dropped: it would come back out of date, or after a right has ended.
      queries: { retry: false, networkMode: 'always', gcTime: isServer ? Infinity : 3000 },
      // Otherwise a click made offline would be sent whenever the network returns.
      mutations: { networkMode: 'always' },
    },
  });
  const connection = new Connection(status, session.command === 'view', rereader(queries));
  return { session, connection, firstState: connection.state, queries };
}

export function LiveProvider({ session, status, children }: { session: Session; status: Status; children: ReactNode }) {
  const [live] = useState(() => goLive(session, status));
  useEffect(() => live.connection.start(), [live]);
  return (
    <LiveContext value={live}>
      <QueryClientProvider client={live.queries}>{children}</QueryClientProvider>
    </LiveContext>
  );
}

export function useLive(): Live {
  const live = use(LiveContext);
  if (!live) throw new Error('This component belongs inside a LiveProvider.');
  return live;
}

export const useSession = (): Session => useLive().session;

export function useConnection(): ConnectionState {
  const { connection, firstState } = useLive();
  return useSyncExternalStore(
    connection.subscribe,
    () => connection.state,
    () => firstState,
  );
}

/** Something worked out from the server's time. The component renders again only when the result changes. */
export function useClock<Value extends string | number | boolean>(derive: (now: number) => Value): Value {
  const { connection } = useLive();
  return useSyncExternalStore(
    connection.subscribe,
    () => derive(connection.now),
    () => derive(connection.first.now),
  );
}
