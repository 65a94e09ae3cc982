// The package as a user gets it: installed in an empty folder, from a tarball and from git.

import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build, preview } from 'vite';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { launchBrowser } from '../../scripts/browser.js';

/** Any attempt to compile fails. */
const env = { ...process.env, CC: 'false', CXX: 'false', BROWSER: 'none' };

function node(cwd, ...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, env, encoding: 'utf8' });
  if (status !== 0) throw new Error(`${args.join(' ')} gave ${status}:\n${stdout}${stderr}`);
  return stdout;
}

const npm = (cwd, ...args) => node(cwd, process.env.npm_execpath, ...args);

async function openPage(address) {
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  await page.goto(address);
  return { page, errors };
}

const SOURCES = {
  'a tarball, without the GPU package': (folder) => {
    const name = npm('.', 'pack', '--silent', '--pack-destination', folder).trim().split('\n').at(-1);
    return [join(folder, name), '--omit=optional'];
  },
  'a git URL': () => [`git+${pathToFileURL(resolve('.'))}`],
};

describe.each(Object.keys(SOURCES))('installed from %s', (source) => {
  const folder = mkdtempSync(join(tmpdir(), 'cytoforge user '));
  const command = join(folder, 'node_modules', 'cytoforge', 'bin', 'cytoforge.js');
  const cytoforge = (...args) => npm(folder, 'exec', '--no', '--', 'cytoforge', ...args);
  function summaryOf(out, ...args) {
    cytoforge('run', ...args, '--seed', '1', '--frames', '0', '--out', out);
    return JSON.parse(readFileSync(join(folder, out, 'summary.json'), 'utf8'));
  }

  beforeAll(() => {
    writeFileSync(join(folder, 'package.json'), '{ "private": true }');
    npm(folder, 'install', '--prefer-offline', '--no-audit', ...SOURCES[source](folder));
    cytoforge('init');
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  test('runs a built-in scenario on threads', () => {
    const summary = summaryOf('built-in', 'spheroid', '--threads', '2', '--set', 'maxCells=3000');
    expect(summary).toMatchObject({ backend: 'wasm', threads: 2, results: { cells: 3000 } });
    expect(existsSync(join(folder, 'node_modules', 'webgpu'))).toBe(source === 'a git URL');
  });

  test('runs the model that init wrote, whose types catch a misspelt field', () => {
    expect(summaryOf('own', 'model.ts').results.cells).toBeGreaterThan(100);
    const flags = ['--noEmit', '--strict', '--module', 'nodenext', '--target', 'es2022'];
    const check = (file) => node(folder, resolve('node_modules/typescript/bin/tsc'), ...flags, file);
    const model = readFileSync(join(folder, 'model.ts'), 'utf8');
    writeFileSync(join(folder, 'wrong.ts'), model.replace('cell.dose', 'cell.does'));
    expect(check('model.ts')).toBe('');
    expect(() => check('wrong.ts')).toThrow(/Property 'does' does not exist/);
  });

  test("compiles a copy of each behaviour's file, and runs one", () => {
    const shipped = join(folder, 'node_modules', 'cytoforge', 'systems', 'behaviour');
    const files = readdirSync(shipped).filter((name) => name !== 'index.ts');
    for (const name of files) cpSync(join(shipped, name), join(folder, name));
    const flags = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'preserve', '--target', 'es2023'];
    expect(node(folder, resolve('node_modules/typescript/bin/tsc'), ...flags, ...files)).toBe('');
    const model = `import { Cell, cells, Growth, scenario } from 'cytoforge';
      import { growth } from './growth.ts';
      export default scenario({ name: 'copied', params: { duration: 2 }, setup(sim) {
        sim.use(cells());
        sim.use(growth());
        const cell = sim.spawn([Cell, Growth], { radius: 1, targetRadius: 2, growthRate: 0.3 });
        sim.observe('volume', () => sim.get(cell, 'radius') ** 3);
      } });`;
    writeFileSync(join(folder, 'copied.ts'), model);
    expect(summaryOf('copied', 'copied.ts').results.volume).toBeCloseTo(8 - 7 * Math.exp(-0.6), 9);
  });

  test('opens the studio on that model', async () => {
    const server = spawn(process.execPath, [command, 'view', 'model.ts'], { cwd: folder, env });
    onTestFinished(() => server.kill());
    const [address] = String(await once(server.stdout, 'data')).match(/http:\S+/);
    const { page, errors } = await openPage(address);
    await page.waitForFunction(() => Number.parseFloat(document.querySelector('#time')?.textContent) > 1);
    expect(errors).toEqual([]);
  });

  test("gives the same bits in a user's Vite production build", async () => {
    cpSync('tests/package/site', folder, { recursive: true });
    const config = { root: folder, configFile: false, logLevel: 'error' };
    await build(config);
    const headers = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };
    const server = await preview({ ...config, preview: { host: '127.0.0.1', port: 0, headers } });
    onTestFinished(() => server.close());
    const { page, errors } = await openPage(server.resolvedUrls.local[0]);
    const outcome = await page.textContent('output:not(:empty)', { timeout: 200_000 });
    const { stateHash } = summaryOf('same', 'model.ts', '--set', 'duration=200');
    expect([JSON.parse(outcome), errors]).toEqual([{ threads: 2, canvases: expect.any(Number), stateHash }, []]);
    expect(JSON.parse(outcome).canvases).toBeGreaterThan(0);
  });
});
