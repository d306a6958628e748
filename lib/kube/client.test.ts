import { once } from 'node:events';
import { createServer } from 'node:http';
import { gzipSync } from 'node:zlib';
import { expect, it, onTestFinished } from 'vitest';
import { KubeClient } from './client';
import { Credentials } from './credentials';
import { kubeContextFor } from './kubeconfig';

it.each([
  [true, false, 'gzip'],
  [true, true, 'plain'],
  [false, false, 'plain'],
])('with compress %s and disable-compression %s, a reply travels %s', async (compress, disabled, how) => {
  const server = createServer(({ headers }, response) =>
    headers['accept-encoding'] === 'gzip'
      ? response.setHeader('content-encoding', 'gzip').end(gzipSync('"gzip é"'))
      : response.end('"plain é"'),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const context = kubeContextFor('hub', `http://127.0.0.1:${server.address().port}`);
  context.cluster['disable-compression'] = disabled;
  expect(await new KubeClient(new Credentials(() => context)).json({ path: '/', compress })).toBe(`${how} é`);
});
