import type { Resource } from '@/lib/rollouts/manifests/manifests';
import { predecessorsIn } from '@/lib/rollouts/manifests/renames';
import type { Rendered } from '@/lib/rollouts/overrides/apply-rules';
import type { RenderedPart } from '@/lib/rollouts/overrides/renderer';
import { fillText, hasOpenVariable, type Filling } from '@/lib/rollouts/overrides/variables';
import { canonicalText } from '@/lib/rollouts/manifests/values';
import { differences, overlap, pathText, type Difference } from './differences';
import { PairMap } from './pair-map';
import type { Sliced } from './sliced';

/** One thing that happens to one resource on a cluster. Equal effects are the same object, on whichever cluster. */
export interface Effect {
  /** The same for effects that differ only in the override that is named. */
  outcome: number;
  resource: Resource;
  /** `set`: a part of a resource that is new. `kept`: the version changes it, but an override holds it as it is. */
  change: 'added' | 'removed' | 'changed' | 'set' | 'kept' | 'reordered';
  /** Empty for the whole resource. */
  path: string;
  /** As one line each, with open variables. */
  from: string | null;
  to: string | null;
  override: string | null;
  /** The override made the old value, and makes it no longer. */
  lifted: boolean;
}

/** An effect together with its place in one pair of manifests. */
export interface Placed {
  effect: Effect;
  difference: Difference;
}

/** What happens to one resource. */
export interface Transition {
  before: Rendered | undefined;
  after: Rendered | undefined;
  effects: Placed[];
}

const markAt = (side: Rendered | undefined, path: string[]) =>
  side?.marks.findLast((mark) => overlap(mark.path, path))?.override ?? null;

/** The override that put a whole resource into an envelope, if one did. */
const makerOf = ({ marks }: Rendered) => marks.findLast(({ path }) => !path.length)?.override ?? null;

const resourcesIn = (part: RenderedPart | undefined) =>
  [...(part?.resources.values() ?? [])].map(({ resource }) => resource);

const textOf = (value: unknown) => (value === undefined ? null : canonicalText(value));

/** Works out the effects between renderings, once for each pair of manifests. */
export class Effects {
  private readonly effects = new Map<string, Effect>();
  private readonly outcomes = new Map<string, number>();
  private readonly transitions = new PairMap<Rendered | undefined, Rendered | undefined, Transition>();

  /** Only the resources to which something happens. */
  *between(before: RenderedPart | undefined, after: RenderedPart | undefined): Sliced<Transition[]> {
    const transitions: Transition[] = [];
    const predecessors = predecessorsIn(resourcesIn(before), resourcesIn(after));
    const keys = new Set([...(after?.resources.keys() ?? []), ...(before?.resources.keys() ?? [])]);
    for (const replaced of predecessors.values()) keys.delete(replaced);
    for (const key of keys) {
      const transition = this.transition(
        before?.resources.get(predecessors.get(key) ?? key),
        after?.resources.get(key),
      );
      if (transition.effects.length) transitions.push(transition);
      yield;
    }
    return transitions;
  }

  private transition(before: Rendered | undefined, after: Rendered | undefined): Transition {
    return this.transitions.get(before, after, () => ({ before, after, effects: this.effectsOf(before, after) }));
  }

  private effectsOf(before: Rendered | undefined, after: Rendered | undefined): Placed[] {
    const resource = (after ?? before)?.resource;
    if (!resource) return [];
    const place = (change: Effect['change'], difference: Difference, made: string | null, had: string | null) => ({
      difference,
      effect: this.intern(resource, change, difference, made ?? had, made === null && had !== null),
    });
    const whole = (from: unknown, to: unknown): Difference => ({ path: [], segments: [], from, to });

    if (!after?.manifest) {
      if (before?.manifest) return [place('removed', whole(null, undefined), markAt(after, []), makerOf(before))];
      const withheld = after && (!before || differences(before.resource.manifest, resource.manifest).length > 0);
      return withheld ? [place('kept', whole(undefined, undefined), markAt(after, []), null)] : [];
    }
    if (!before?.manifest) {
      const patched = differences(resource.manifest, after.manifest);
      return [
        place('added', whole(undefined, resource.manifest), makerOf(after), markAt(before, [])),
        ...patched.map((each) => place('set', each, markAt(after, each.path), null)),
      ];
    }

    const real = differences(before.manifest, after.manifest);
    const overruled = (after.marks.length ? differences(before.resource.manifest, resource.manifest) : []).filter(
      ({ path }) => markAt(after, path) && !real.some((each) => overlap(each.path, path)),
    );
    return [
      ...real.map((each) => {
        const change = each.from === undefined ? 'added' : each.to === undefined ? 'removed' : 'changed';
        return place(each.reordered ? 'reordered' : change, each, markAt(after, each.path), markAt(before, each.path));
      }),
      ...overruled.map((each) => place('kept', { ...each, from: undefined }, markAt(after, each.path), null)),
    ];
  }

  private intern(
    resource: Resource,
    change: Effect['change'],
    difference: Difference,
    override: string | null,
    lifted: boolean,
  ): Effect {
    const path = pathText(difference.path);
    const [from, to] = [change === 'set' ? null : textOf(difference.from), textOf(difference.to)];
    const what = JSON.stringify([resource.key, change, difference.path, from, to]);
    const outcome = this.outcomes.get(what) ?? this.outcomes.size;
    this.outcomes.set(what, outcome);
    const key = JSON.stringify([outcome, override, lifted]);
    const values = path ? { from, to } : { from: null, to: null };
    const effect = this.effects.get(key) ?? {
      outcome,
      resource,
      change,
      path,
      ...values,
      override,
      lifted,
    };
    this.effects.set(key, effect);
    return effect;
  }
}

/** Whether a cluster's own name or labels could make both sides the same. */
export const mayVanish = ({ from, to }: Effect): boolean =>
  from !== null && to !== null && (hasOpenVariable(from) || hasOpenVariable(to));

export const vanishes = (effect: Effect, cluster: Filling): boolean =>
  mayVanish(effect) && fillText(effect.from ?? '', cluster) === fillText(effect.to ?? '', cluster);
