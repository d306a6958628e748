import { execFileSync } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { chmodSync, cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { test, expect } from '@playwright/test';
import { whenReady } from '@/e2e/support/dashboard';
import { commitAll, freshCopy } from '@/e2e/support/fresh-copy';
import { mustRun, start, temporaryFolder } from '@/e2e/support/processes';

// These come last, when the other worker has nothing left to do.
test.describe.configure({ mode: 'parallel', timeout: 900_000 });

async function expectDemo(program, args, options) {
  const child = start(program, [...args, 'demo', '--port', '0', '--base-path', '/a/b.c'], options);
  try {
    const { api, url } = await whenReady(child);
    const { text } = await api('/runs');
    expect(text).toContain('checkout-2');
    expect((await fetch(new URL(/src="([^"]+\.js)"/.exec(text)[1], url))).status).toBe(200);
  } finally {
    await child.stop();
  }
}

async function expectInstalls(source) {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, 'package.json'), '{}');
  await mustRun('npm', ['install', '--no-audit', '--no-fund', source], { cwd });
  await expectDemo(join(cwd, 'node_modules/.bin/fleet-rollouts'), [], { cwd });

  expect(readdirSync(join(cwd, 'node_modules')).filter((name) => !name.startsWith('.'))).toEqual(['fleet-rollouts']);
  const shipped = (file) => readFileSync(join(cwd, 'node_modules/fleet-rollouts/dist', file), 'utf8');
  const [notices, { components }] = [shipped('THIRD-PARTY-NOTICES.txt'), JSON.parse(shipped('sbom.cdx.json'))];
  for (const name of Object.keys(JSON.parse(readFileSync('bundled/package.json', 'utf8')).dependencies)) {
    const { version } = components.find((component) => component.name === name);
    expect(notices.includes(`\n${name} ${version} (`), name).toBe(true);
  }
  expect(notices.includes('Permission is hereby granted')).toBe(true);
}

test('the packed tarball installs elsewhere, and runs the demo', async () => {
  const folder = temporaryFolder();
  await mustRun('npm', ['pack', '--pack-destination', folder]);
  await expectInstalls(join(folder, readdirSync(folder)[0]));
});

test('a git URL installs elsewhere, and runs the demo', async () => {
  const cwd = freshCopy();
  commitAll(cwd);
  await expectInstalls(`git+file://${cwd}`);
});

test("the Dockerfile's own steps give an entry point that runs as its user, on files that it cannot write", async () => {
  const context = freshCopy();
  const stages = {};
  const image = {};
  for (const line of readFileSync('deploy/Dockerfile', 'utf8').split('\n')) {
    const [step, ...words] = line.split(' ');
    if (step === 'FROM') stages[words[2]] = image.root = temporaryFolder();
    if (step === 'WORKDIR') mkdirSync((image.cwd = join(image.root, words[0])));
    if (step === 'RUN') await mustRun('sh', ['-c', words.join(' ')], { cwd: image.cwd });
    if (step === 'USER') image.user = words[0].split(':').map(Number);
    if (step === 'ENTRYPOINT') image.entry = JSON.parse(words.join(' '));
    if (step !== 'COPY') continue;
    const from = words[0].startsWith('--from=') ? stages[words.shift().slice(7)] : context;
    const to = words.pop();
    const target = join(to.startsWith('/') ? image.root : image.cwd, to);
    for (const source of words.map((word) => join(from, word))) {
      const isFolder = existsSync(`${source}/.`);
      cpSync(source, isFolder ? target : join(target, basename(source)), { recursive: true });
    }
  }
  // The first place where Go looks on Linux.
  const bundle = readFileSync(join(image.root, 'etc/ssl/certs/ca-certificates.crt'), 'utf8');
  const authorities = bundle.split(/(?=-----BEGIN)/).map((pem) => new X509Certificate(pem).subject);
  expect(authorities.join()).toMatch(/ISRG Root X1/);
  expect(authorities.join()).toMatch(/DigiCert Global Root G2/);
  const [uid, gid] = image.user;
  expect(uid).toBeGreaterThan(0);
  chmodSync(image.root, 0o755);
  const scratch = temporaryFolder();
  chmodSync(scratch, 0o777);
  const user = process.getuid() === 0 ? { uid, gid } : {};
  execFileSync('chmod', ['-R', 'a-w', image.root]);
  try {
    await expectDemo(image.entry[0], [join(image.root, image.entry[1])], {
      cwd: image.cwd,
      env: { TMPDIR: scratch, HOME: '/' },
      ...user,
    });
  } finally {
    execFileSync('chmod', ['-R', 'u+w', image.root]);
  }
});
