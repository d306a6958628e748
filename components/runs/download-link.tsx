import { FileLink } from '@/components/ui/file-link';
import { at, urlOf } from '@/lib/client/api-urls';
import { paths } from '@/lib/rollouts/paths';
import { fullName, type Ref } from '@/lib/rollouts/ref';

export const DownloadLink = ({ run, ...link }: { run: Ref; className: string; children: string }) => (
  <FileLink
    url={urlOf('GET /api/runs/{scope}/{name}/download', at(run))}
    fileName={`${run.name}.json`}
    about={{ title: `Download ${fullName(run)}`, path: paths.run(run) }}
    {...link}
  />
);
