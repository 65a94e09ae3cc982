import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { serveStudio } from '../../apps/cli/view-server.ts';
import { findSubject } from '../../apps/cli/view-subject.ts';
import { temporaryFolder } from '../support/command.ts';
import { view } from './support.ts';

/** A site, a run and a model, with a private file beside them. */
function layOut() {
  const folder = temporaryFolder();
  const files = {
    'site/index.html': 'page',
    'run/run.json': '{}',
    'run/frames.pvd': '',
    'run/report.html': 'report',
    'run-2/private.txt': 'private',
    'model.ts': "import { a } from './part.ts';\n// import './private.ts';",
    'part.ts': 'export const a = 1;',
    'private.ts': 'private',
  };
  for (const name of ['site', 'run', 'run-2']) mkdirSync(join(folder, name));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

async function serve(folder, target) {
  const server = await serveStudio(join(folder, 'site'), findSubject(join(folder, target)));
  onTestFinished(server.close);
  return async (path, options = {}) => {
    const [response] = await once(request(server.address, { path, ...options }).end(), 'response');
    return { status: response.statusCode, headers: response.headers, text: (await response.toArray()).join('') };
  };
}

test('serves the studio and the named run, and nothing beside them', async () => {
  const folder = layOut();
  symlinkSync(join(folder, 'run-2'), join(folder, 'run', 'link'), 'junction');
  const get = await serve(folder, 'run');
  expect(await get('/')).toMatchObject({ text: 'page', headers: { 'cross-origin-embedder-policy': 'require-corp' } });
  expect(await get('/run/report.html')).toMatchObject({
    text: 'report',
    headers: { 'content-type': 'application/octet-stream' },
  });
  const outside = ['/../private.ts', '/run/../private.ts', '/run/%2e%2e%2fprivate.ts', '/run/../run-2/private.txt'];
  for (const path of [...outside, '/run/link/private.txt', '/run/', '/%', '/%00'])
    expect((await get(path)).status, path).toBe(404);
  expect((await get('/', { method: 'POST' })).status).toBe(405);
});

test('answers only to its own name', async () => {
  const get = await serve(layOut(), 'run');
  const statuses = ['localhost:4780', 'other.test', '127.0.0.1.other.test'].map((host) =>
    get('/session.json', { headers: { host } }),
  );
  expect((await Promise.all(statuses)).map(({ status }) => status)).toEqual([200, 403, 403]);
});

test('gives a model with the files that it imports, and no others', async () => {
  const get = await serve(layOut(), 'model.ts');
  expect(Object.keys(JSON.parse((await get('/session.json')).text).model.files)).toEqual(['model.ts', 'part.ts']);
  for (const path of ['/private.ts', '/run/private.ts']) expect((await get(path)).status).toBe(404);
});

test('says what is wrong with a target or a port', async () => {
  const folder = layOut();
  expect(() => findSubject('monolyer')).toThrow(/Did you mean "monolayer"/);
  expect(() => findSubject(join(folder, 'absent.ts'))).toThrow(/There is no file/);
  expect(() => findSubject(join(folder, 'site'))).toThrow(/not a run's folder/);
  const start = (port) => serveStudio(join(folder, 'site'), findSubject(undefined), port);
  const first = await start(0);
  onTestFinished(first.close);
  await expect(start(Number(new URL(first.address).port))).rejects.toThrow(/Choose another with --port/);
});

test.skipIf(process.platform === 'win32')('opens the browser, but not in CI, and stops on Ctrl-C', async () => {
  const BROWSER = join(temporaryFolder(), 'browser');
  writeFileSync(BROWSER, '#!/bin/sh\necho "$1" >> "$0.log"\n');
  chmodSync(BROWSER, 0o755);
  await view([], { BROWSER, CI: 'true' });
  const { address, child } = await view([], { BROWSER, CI: '' });
  const opened = () => existsSync(`${BROWSER}.log`) && readFileSync(`${BROWSER}.log`, 'utf8');
  await expect.poll(opened, { timeout: 60_000 }).toBe(`${address}\n`);
  child.kill('SIGINT');
  expect((await once(child, 'exit'))[0]).toBe(0);
});
