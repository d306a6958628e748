import { groupUrl, type OptionSource } from './model';

export interface SourceOutline extends Pick<OptionSource, 'name' | 'origin' | 'problems'> {
  options: number;
  entities: { name: string | null; groups: { name: string; url: string; options: number }[] }[];
}

/** A source's table of contents. A kind is listed once, in its default version. */
export function outlineOf({ name, origin, problems, groups: all }: OptionSource): SourceOutline {
  const groups = all.filter(({ isDefault, options }) => isDefault && options.length > 0);
  const entities = [...new Set(groups.map(({ entity }) => entity))].map((entity) => ({
    name: entity,
    groups: groups
      .filter((group) => group.entity === entity)
      .map((group) => ({ name: group.name, url: groupUrl(name, group), options: group.options.length })),
  }));
  return { name, origin, problems, entities, options: groups.reduce((sum, { options }) => sum + options.length, 0) };
}
