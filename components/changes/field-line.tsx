import type { FieldChange } from '@/lib/rollouts/views/changes';

/** Without the part that every workload or object has. The whole path is in the title. */
const shortPath = (path: string) => path.replace(/^(spec\.template\.spec|spec|metadata)\./, '');

const WHOLE = { added: 'added', removed: 'removed', kept: 'not placed there', changed: '', set: '', reordered: '' };

const Aside = ({ word, value }: { word: string; value: string }) => (
  <>
    {` (${word} `}
    <code>{value}</code>)
  </>
);

function Values({ field: { change, path, from, to } }: { field: FieldChange }) {
  if (!path) return <strong>{WHOLE[change]}</strong>;
  const now = <code className="font-semibold">{to}</code>;
  return (
    <>
      <span title={path} className="text-muted">
        {shortPath(path)}
      </span>{' '}
      {change === 'changed' && (
        <>
          <code>{from}</code> → {now}
        </>
      )}
      {change === 'reordered' && <strong title={`${from} → ${to}`}>has another order</strong>}
      {(change === 'added' || change === 'set') && <>= {now}</>}
      {change === 'removed' && (
        <>
          <strong>removed</strong>
          {from !== null && <Aside word="was" value={from} />}
        </>
      )}
      {change === 'kept' && (
        <>
          <strong>stays as it is</strong>
          {to !== null && <Aside word="not" value={to} />}
        </>
      )}
    </>
  );
}

export function FieldLine({ field }: { field: FieldChange }) {
  const { override, lifted, change } = field;
  return (
    <span className="block">
      <Values field={change === 'set' && field.to === null ? { ...field, change: 'removed' } : field} />
      {override && (
        <span className="text-muted">
          , {lifted ? 'no longer' : change === 'kept' ? 'by' : 'from'} {lifted && 'under '}override{' '}
          <span className="font-medium text-ink">{override}</span>
        </span>
      )}
    </span>
  );
}
