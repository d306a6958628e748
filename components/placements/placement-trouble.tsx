import { Disclosure } from '@/components/ui/disclosure';
import { Section } from '@/components/ui/page';
import { State } from '@/components/ui/state';
import { Table } from '@/components/ui/table';
import { Ago } from '@/components/ui/time';
import { fullName } from '@/lib/rollouts/ref';
import { labelledVersion, versionTitle, type VersionLabels } from '@/lib/rollouts/versions/names';
import type { PlacementDetail } from '@/lib/rollouts/views/fleet';
import { count } from '@/lib/rollouts/words/wording';
import { DIFFERING, failureLook } from './summary';

type Cluster = PlacementDetail['clusters'][number];

const OPEN_CLUSTERS = 3;

function Resource({ resource, verb }: { resource: Cluster['failures' | 'differences'][number]; verb: string }) {
  return (
    <p>
      {resource.kind} <code className="font-semibold">{fullName(resource)}</code> {verb}
      {resource.since && (
        <>
          , first seen <Ago at={resource.since} />
        </>
      )}
      .
    </p>
  );
}

const Value = ({ value }: { value: string | null }) =>
  value === null ? (
    <span className="text-muted">absent</span>
  ) : (
    <code className="line-clamp-6 whitespace-pre-wrap">{value || '""'}</code>
  );

function ClusterTrouble({ cluster, labels, open }: { cluster: Cluster; labels: VersionLabels; open: boolean }) {
  const { name, failures, differences, unwritten, doubt } = cluster;
  const summary = (
    <span className="flex flex-wrap gap-x-4">
      <code className="font-semibold">{name}</code>
      {(unwritten ?? failures.length > 0) && <State look={failureLook(cluster)} />}
      {differences.length > 0 && (
        <State look={DIFFERING} label={count(differences.length, 'resource differs', 'resources differ')} />
      )}
    </span>
  );
  return (
    <li className="px-3 py-2">
      <Disclosure summary={summary} open={open}>
        {unwritten && (
          <div className="sm:pl-5">
            <p>The hub cannot write its Work for {versionTitle(labelledVersion(cluster.awaited, labels))}.</p>
            <p className="text-muted">{unwritten.message}</p>
          </div>
        )}
        {doubt && <p className="sm:pl-5">{doubt}</p>}
        {failures.map((failure, index) => (
          <div key={index} className="sm:pl-5">
            <Resource resource={failure} verb={failure.step === 'apply' ? 'cannot be applied' : 'is not available'} />
            <p className="text-muted">{failure.message}</p>
          </div>
        ))}
        {differences.map((difference, index) => (
          <div key={index} className="space-y-1 sm:pl-5">
            <Resource
              resource={difference}
              verb={difference.type === 'drift' ? 'has drifted' : 'differs from the hub'}
            />
            {difference.paths.length > 0 && (
              <Table
                label={`Paths of ${difference.kind} ${fullName(difference)} on ${name}`}
                rows={difference.paths}
                columns={[
                  { title: 'Path', cell: ({ path }) => <code>{path}</code> },
                  { title: 'On the hub', labelled: true, cell: ({ hub }) => <Value value={hub} /> },
                  { title: 'On the cluster', labelled: true, cell: ({ member }) => <Value value={member} /> },
                ]}
              />
            )}
          </div>
        ))}
      </Disclosure>
    </li>
  );
}

export function PlacementTrouble({ clusters, labels }: { clusters: Cluster[]; labels: VersionLabels }) {
  const troubled = clusters.filter(
    ({ failures, differences, unwritten }) => unwritten ?? failures.length + differences.length > 0,
  );
  if (!troubled.length) return null;
  return (
    <Section title="Failures, drift and differences">
      <ul className="card divide-y divide-line">
        {troubled.map((cluster, index) => (
          <ClusterTrouble labels={labels} key={cluster.name} cluster={cluster} open={index < OPEN_CLUSTERS} />
        ))}
      </ul>
    </Section>
  );
}
