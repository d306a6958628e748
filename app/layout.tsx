import type { ReactNode } from 'react';
import { BASE_PATH } from '@/lib/client/api';
import './globals.css';

// Every page depends on its viewer, and has a nonce of its own.
export const dynamic = 'force-dynamic';

export default function RootLayout({ children }: { children: ReactNode }) {
  return (
    <html lang="en">
      <head>
        <link rel="icon" href={`${BASE_PATH}/icon.svg`} />
      </head>
      <body>{children}</body>
    </html>
  );
}
