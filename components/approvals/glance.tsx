'use client';

import { useEffect, useRef, useState } from 'react';
import { FINDING_NAMES } from '@/components/evidence/finding-names';
import { SEVERITY_LOOK, TILE_LOOK, VERDICT_LOOK } from '@/components/ui/looks';
import { State } from '@/components/ui/state';
import { sources } from '@/lib/client/sources';
import { useSource } from '@/lib/client/use-source';
import type { Ref } from '@/lib/rollouts/ref';
import type { Glance } from '@/lib/rollouts/views/evidence';
import { count, listNames } from '@/lib/rollouts/words/wording';

// Each one reads a placement and its bindings from the hub.
const RECHECK_MS = 15_000;

function Checks({ checks, failing }: Pick<Glance, 'checks' | 'failing'>) {
  if (!checks || checks === 'untracked') return null;
  const labels = { healthy: 'Checks pass', unknown: 'Checks unknown', unhealthy: `Check fails: ${listNames(failing)}` };
  return <State look={VERDICT_LOOK[checks]} label={labels[checks]} />;
}

function Words({ glance }: { glance: Glance }) {
  const { health, ofOldVersion, wentDown, checks, blockers, warnings: all, ofChecks, complete } = glance;
  const look = VERDICT_LOOK[health ?? 'unknown'];
  const isJudged = health === 'healthy' || health === 'unhealthy';
  const label = !isJudged
    ? `Health ${look.label.toLowerCase()}`
    : ofOldVersion
      ? `${look.label} on the old version`
      : look.label;
  const warnings = all - Number(wentDown.length > 0) - ofChecks;
  const isChecked = checks !== null && checks !== 'untracked';
  return (
    <>
      {wentDown.length > 0 && <State look={TILE_LOOK.down} label={`Went down: ${listNames(wentDown)}`} />}
      <Checks {...glance} />
      {/* The old version's health says nothing for the new one, so it is never green. */}
      {(health !== 'untracked' || !isChecked) && (
        <State look={ofOldVersion && health === 'healthy' ? VERDICT_LOOK.untracked : look} label={label} />
      )}
      {blockers.length > 0 && (
        <State
          look={SEVERITY_LOOK.blocker}
          label={`Blocker: ${listNames(blockers.map((code) => FINDING_NAMES[code]))}`}
        />
      )}
      {warnings > 0 && <State look={SEVERITY_LOOK.warning} label={count(warnings, 'warning')} />}
      {!blockers.length && !all && health !== 'unhealthy' && (
        <span className="text-muted">{complete ? 'No blocker' : 'No blocker found, but not all was checked'}</span>
      )}
    </>
  );
}

/** A request's health and blockers, read only while its row is near the screen. */
export function AtAGlance({ request }: { request: Ref }) {
  const line = useRef<HTMLParagraphElement>(null);
  const [isNear, setNear] = useState(false);
  useEffect(() => {
    const observer = new IntersectionObserver((entries) => setNear(entries.at(-1)?.isIntersecting ?? false), {
      rootMargin: '200px',
    });
    const row = line.current?.closest('li');
    if (row) observer.observe(row);
    return () => observer.disconnect();
  }, []);
  const { data, failure } = useSource(isNear ? sources.glance(request) : null, { restMs: () => RECHECK_MS });
  return (
    <p ref={line} className="flex min-h-5 flex-wrap gap-x-4">
      {/* What was healthy a while ago must not pass for healthy now. */}
      {failure ? (
        <span className="text-muted">Health and blockers could not be checked.</span>
      ) : data ? (
        <Words glance={data} />
      ) : (
        <span className="text-muted">Checking…</span>
      )}
    </p>
  );
}
