import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const FOLDER = 'fixtures/released';

/** What each release offered and stored. Adding a release means adding a folder. */
export const RELEASES = readdirSync(FOLDER).map((commit) => {
  const file = (name) => join(FOLDER, commit, name);
  const text = (name) => readFileSync(file(name), 'utf8');
  const has = (name) => existsSync(file(name));
  return { commit, file, has, text, lines: (name) => text(name).split('\n').filter(Boolean) };
});

/** A schema as sentences: each field's types and values, and whether it is always there. */
function factsOf(schema, at) {
  if (typeof schema !== 'object') return [];
  const { type = [], enum: values = [], properties = {}, required = [], anyOf = [], oneOf = [], allOf = [] } = schema;
  return [
    ...[type].flat().map((each) => `${at} has type ${each}`),
    ...[...values, ...('const' in schema ? [schema.const] : [])].map((value) => `${at} has value ${value}`),
    ...('default' in schema ? [`${at} has default ${schema.default}`] : []),
    // A list of values that is given as text, with commas.
    ...(/^Any of (.*), with commas/.exec(schema.description)?.[1].split(', ') ?? []).map(
      (value) => `${at} has value ${value}`,
    ),
    ...required.map((name) => `${at}.${name} is required`),
    ...Object.entries(properties).flatMap(([name, each]) => [
      `${at}.${name} exists`,
      ...factsOf(each, `${at}.${name}`),
    ]),
    ...[...anyOf, ...oneOf, ...allOf].flatMap((each) => factsOf(each, at)),
    ...factsOf(schema.items, `${at}[]`),
    ...factsOf(schema.additionalProperties, `${at}{}`),
  ];
}

function contractOf({ paths, components }) {
  const json = (part) => part?.content?.['application/json']?.schema;
  const [takes, gives] = [[], factsOf(components.schemas.Error, 'an error')];
  for (const [path, methods] of Object.entries(paths)) {
    for (const [method, { operationId, parameters = [], requestBody, responses }] of Object.entries(methods)) {
      const route = `${method} ${path}`;
      const given = {
        properties: Object.fromEntries(parameters.map(({ name, schema }) => [name, schema])),
        required: parameters.filter(({ required }) => required).map(({ name }) => name),
      };
      takes.push(`${route} is ${operationId}`, `${route} parameters exists`, `${route} body exists`);
      takes.push(...factsOf(given, `${route} parameters`), ...factsOf(json(requestBody), `${route} body`));
      gives.push(...factsOf(json(responses[200]), `${route} reply`));
    }
  }
  return { takes: new Set(takes), gives: new Set(gives) };
}

/** What would break a program that was written against the earlier OpenAPI document. */
export function breaksBetween(earlier, later) {
  const [was, is] = [contractOf(earlier), contractOf(later)];
  const missing = (facts, from) => [...facts].filter((fact) => !from.has(fact));
  const isDemand = (fact) => fact.endsWith(' is required');
  const lost = [...missing(was.takes, is.takes).filter((fact) => !isDemand(fact)), ...missing(was.gives, is.gives)];
  const demanded = missing(is.takes, was.takes).filter(
    (fact) => isDemand(fact) && was.takes.has(fact.replace(/\.\w+ is required$/, ' exists')),
  );
  const widened = missing(is.gives, was.gives).filter((fact) =>
    was.gives.has(fact.replace(/ has type \w+$/, ' exists')),
  );
  return [...lost.map((fact) => `no longer: ${fact}`), ...[...demanded, ...widened].map((fact) => `newly: ${fact}`)];
}
