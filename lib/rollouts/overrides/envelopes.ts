import {
  identify,
  isEnvelope,
  recordAt,
  withDistinctKeys,
  type Manifest,
  type Resource,
} from '@/lib/rollouts/manifests/manifests';
import { ownValue } from '@/lib/rollouts/manifests/values';
import { isRecord } from '@/lib/rollouts/objects/wire';
import type { Rendered } from './apply-rules';

// Up to v0.3.1 the hub patches an envelope as an object, and opens it afterwards.

/** Of an envelope's marks, those on one entry, with their paths from there. One on more than that covers all of it. */
const marksOn = (entry: string, marks: Rendered['marks']): Rendered['marks'] =>
  marks
    .filter(({ path: [field = '.data', name = `.${entry}`] }) => field === '.data' && name === `.${entry}`)
    .map(({ path, override }) => ({ path: path.slice(2), override }));

function opened(wrapper: Rendered): Rendered[] {
  const { resource, manifest } = wrapper;
  if (!isEnvelope(resource)) return [wrapper];
  const [plain, patched] = [recordAt(resource.manifest, 'data'), recordAt(manifest, 'data')];
  const inside = (inner: Manifest): Resource => ({
    ...identify(inner),
    manifest: inner,
    envelope: resource.envelope ?? resource.name,
  });
  const entries = [...new Set([...Object.keys(plain), ...Object.keys(patched)])].flatMap((entry): Rendered[] => {
    const [was, is] = [plain, patched]
      .map((data) => ownValue(data, entry))
      .map((each) => (isRecord(each) ? each : null));
    const marks = marksOn(entry, wrapper.marks);
    if (was && is && identify(was).key === identify(is).key)
      return [{ ...wrapper, resource: inside(was), manifest: is, marks }];
    // An override dropped the entry, added it, or made another resource of it.
    const whole = { ...wrapper, marks: marks.slice(-1).map(({ override }) => ({ path: [], override })) };
    return [
      ...(was ? [{ ...whole, resource: inside(was), manifest: null }] : []),
      ...(is ? [{ ...whole, resource: inside(is), manifest: is }] : []),
    ];
  });
  // As on main, an envelope with an entry that is no manifest is shown too.
  return [...(Object.values(patched).every(isRecord) ? [] : [wrapper]), ...entries.flatMap(opened)];
}

/** What reaches a cluster of resources that were patched with their envelopes closed. */
export function withEnvelopesOpened(rendered: Rendered[]): Rendered[] {
  const all = rendered.flatMap(opened);
  const resources = withDistinctKeys(all.map(({ resource }) => resource));
  return all.map((each, index) => {
    const resource = resources[index] ?? each.resource;
    return resource === each.resource ? each : { ...each, resource };
  });
}
