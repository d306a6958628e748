'use client';

import { lazy, Suspense } from 'react';

const Palette = lazy(async () => ({ default: (await import('./palette')).Palette }));

/** Its library is loaded at the first use, not with every page. */
export const LazyPalette = () => (
  <Suspense>
    <Palette />
  </Suspense>
);
