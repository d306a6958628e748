import { isMap, type Option } from './model';

export type Schema = Record<string, unknown>;

const child = (schema: Schema, key: string): Schema | null => (isMap(schema[key]) ? schema[key] : null);
const listAt = (schema: Schema, key: string): unknown[] => (Array.isArray(schema[key]) ? schema[key] : []);
const shown = (value: unknown) => (typeof value === 'string' && value !== '' ? value : JSON.stringify(value));

function typeOf(schema: Schema): string {
  if (schema['x-kubernetes-int-or-string']) return 'integer or string';
  const alternatives = listAt(schema, 'anyOf').flatMap((each) => (isMap(each) && each.type ? [String(each.type)] : []));
  if (!schema.type && alternatives.length) return alternatives.join(' or ');
  const [items, values] = [child(schema, 'items'), child(schema, 'additionalProperties')];
  if (schema.type === 'array') return `list of ${items ? typeOf(items) : 'anything'}`;
  if (values) return `map of ${typeOf(values)}`;
  if (schema['x-kubernetes-preserve-unknown-fields']) return schema.type ? 'object with any fields' : 'anything';
  return typeof schema.type === 'string' ? schema.type : 'object';
}

const LIMITS: Record<string, string> = {
  pattern: 'Matches',
  format: 'Format',
  minimum: 'Minimum',
  maximum: 'Maximum',
  multipleOf: 'Multiple of',
  minLength: 'Fewest characters',
  maxLength: 'Most characters',
  minItems: 'Fewest items',
  maxItems: 'Most items',
  minProperties: 'Fewest entries',
  maxProperties: 'Most entries',
};

const validations = (schema: Schema) =>
  listAt(schema, 'x-kubernetes-validations')
    .filter(isMap)
    .map(({ rule, message }) => ({ rule: String(rule), message: String(message ?? rule) }));

function ownRules(schema: Schema): string[] {
  const allowed = listAt(schema, 'enum');
  const limits = Object.entries(LIMITS).flatMap(([key, label]) => {
    const exclusive = schema[`exclusive${label}`] === true ? ' (exclusive)' : '';
    return schema[key] === undefined ? [] : [`${label}: ${shown(schema[key])}${exclusive}`];
  });
  const rules = validations(schema).map(({ rule, message }) =>
    /^(self == oldSelf|oldSelf == self)$/.test(rule.trim())
      ? `Immutable${message === rule ? '' : `: ${message}`}`
      : message,
  );
  return [...(allowed.length ? [`One of: ${allowed.map(shown).join(', ')}`] : []), ...limits, ...rules];
}

/** A list's or a map's content, and what it adds to the path. */
function contentOf(schema: Schema): { schema: Schema; suffix: string; rules: string[] } {
  const [items, values] = [child(schema, 'items'), child(schema, 'additionalProperties')];
  const inner = items ?? values;
  if (!inner) return { schema, suffix: '', rules: [] };
  const deeper = contentOf(inner);
  const rules = ownRules(inner).map((rule) => `Each ${items ? 'item' : 'value'}: ${rule}`);
  return { schema: deeper.schema, suffix: (items ? '[]' : '.*') + deeper.suffix, rules: [...rules, ...deeper.rules] };
}

interface Inherited {
  rule: string;
  message: string;
}

const mentions = (rule: string, field: string) => rule.split(/(?=\.)|[^\w.]/).includes(`.${field}`);

/** Every field below a schema, parents first. A parent's rule is repeated at the fields that it names. */
export function fieldsOf(schema: Schema, prefix = '', inherited: Inherited[] = []): Option[] {
  const required = listAt(schema, 'required');
  const rules = [...inherited, ...validations(schema)];
  return Object.entries(child(schema, 'properties') ?? {}).flatMap(([name, property]) => {
    if (!isMap(property)) return [];
    const key = prefix + name;
    const content = contentOf(property);
    const relevant = rules.filter(({ rule }) => mentions(rule, name));
    const description = property.description ?? content.schema.description;
    const option: Option = {
      key,
      fields: {
        ...(typeof description === 'string' && { description }),
        type: typeOf(property),
        ...('default' in property && { default: shown(property.default) }),
        required: required.includes(name) ? 'yes' : 'no',
      },
      rules: [...new Set([...ownRules(property), ...content.rules, ...relevant.map(({ message }) => message)])],
    };
    const passedOn = [...relevant, ...(content.suffix ? validations(property) : [])];
    return [option, ...fieldsOf(content.schema, `${key}${content.suffix}.`, passedOn)];
  });
}
