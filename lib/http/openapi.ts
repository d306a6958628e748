import { z } from 'zod';
import { methodAndPath, type Operations } from './operation';

function jsonSchema(schema: z.ZodType, io: 'input' | 'output') {
  const { $schema, ...rest } = z.toJSONSchema(schema, {
    io,
    // Later releases add fields, and a generated client must not refuse them.
    override: ({ jsonSchema }) => {
      if (io === 'output' && jsonSchema.additionalProperties === false) delete jsonSchema.additionalProperties;
    },
  });
  return rest;
}

const content = (schema: object) => ({ 'application/json': { schema } });
const textOf = (type: string) => ({ [type]: { schema: { type: 'string' } } });

function parameters(schema: z.ZodObject, place: 'path' | 'query') {
  const { properties = {}, required = [] } = jsonSchema(schema, 'input');
  return Object.entries(properties).map(([name, each]) => ({
    name,
    in: place,
    required: required.includes(name),
    schema: each,
  }));
}

const errorReply = z.object({ error: z.object({ code: z.string(), message: z.string() }) });

const EVENTS = {
  operationId: 'followChanges',
  summary: 'Server-sent events, each with the status and the names of what changed',
  responses: { 200: { description: 'The stream', content: textOf('text/event-stream') } },
};

export function openApiDocument(operations: Operations, basePath: string) {
  const paths: Record<string, Record<string, object>> = { '/api/events': { get: EVENTS } };
  for (const [route, { id, summary, params, query, body, reply, streams }] of Object.entries(operations)) {
    const { method, path } = methodAndPath(route);
    (paths[path] ??= {})[method.toLowerCase()] = {
      operationId: id,
      summary,
      parameters: [...parameters(params, 'path'), ...parameters(query, 'query')],
      requestBody: body && { required: true, content: content(jsonSchema(body, 'input')) },
      responses: {
        200: {
          description: summary,
          content: streams === 'text/csv' ? textOf(streams) : content(jsonSchema(streams ?? reply, 'output')),
        },
        default: { description: 'An error', content: content({ $ref: '#/components/schemas/Error' }) },
      },
    };
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Fleet Rollouts', version: '1' },
    servers: [{ url: basePath || '/' }],
    paths,
    components: { schemas: { Error: jsonSchema(errorReply, 'output') } },
  };
}
