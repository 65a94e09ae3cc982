import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, afterEach, expect, onTestFinished } from 'vitest';
import { serveStudio } from '../../apps/cli/view-server.ts';
import { findSubject } from '../../apps/cli/view-subject.ts';
import { writeLink } from '../../apps/studio/page/link.ts';
import { CHROMIUM, followLink, launchBrowser, untilStill } from '../../scripts/browser.js';
import { COMMAND, cytoforge, temporaryFolder } from '../support/command.ts';
import { testNeeding } from '../support/needs.ts';

export const SITE = fileURLToPath(new URL('../../dist/studio', import.meta.url));
const END = Number.MAX_VALUE;
export const testInBrowser = testNeeding('Chromium', CHROMIUM !== undefined);

/** Chromium's remarks on drawing in software are about the machine, and not the page. */
const isComplaint = (message) =>
  ['error', 'warning'].includes(message.type()) && !/GL Driver Message|software WebGL/.test(message.text());

/** One page for all the tests of a file. After each, its console must hold no error and it must have stayed on loopback. */
export function useStudio(viewport) {
  const errors = [];
  let started: Promise<object>;
  let visits = 0;

  async function start() {
    const [browser, server] = await Promise.all([launchBrowser(), serveStudio(SITE, findSubject(undefined))]);
    const page = await browser.newPage({ viewport, permissions: ['clipboard-read', 'clipboard-write'] });
    page.setDefaultTimeout(Number(process.env.BROWSER_TIMEOUT ?? 120_000));
    page.on('console', (message) => isComplaint(message) && errors.push(message.text()));
    page.on('pageerror', (error) => errors.push(String(error)));
    page.on(
      'request',
      (request) => /^(blob:|data:|http:\/\/127\.0\.0\.1:)/.test(request.url()) || errors.push(request.url()),
    );
    return { browser, server, page };
  }

  afterEach(async () => {
    // A test's own server is about to stop, and a page that stayed on it would report that during the next test.
    const { page, server } = (await started) ?? {};
    if (page && !page.url().startsWith(server.address)) await page.goto('about:blank');
    expect(errors.splice(0)).toEqual([]);
  });
  afterAll(async () => {
    const { browser, server } = (await started) ?? {};
    await Promise.all([browser?.close(), server?.close()]);
  });

  /** Follows a link, and gives the page once the studio has taken it up. */
  return async (link = undefined, address = undefined) => {
    started ??= start();
    const { page, server } = await started;
    const hash =
      typeof link === 'string' ? link : link ? writeLink({ seed: 7, threads: 1, time: END, ...link }) : '#v=1';
    const target = address ?? server.address;
    if (!page.url().startsWith(`${target}#`)) await page.goto(target + hash);
    else await followLink(page, `${hash}&visit=${visits++}`);
    return page;
  };
}

/** The share of the picture that is not background, and how many colours it has, without the annotations. */
export async function paintOf(page) {
  await untilStill(page);
  return page.evaluate(async () => {
    const [canvas, overlay] = document.querySelectorAll('#picture canvas');
    // A WebGL canvas can be read only in the frame that drew it, so this asks for a frame that changes nothing.
    overlay.dispatchEvent(new WheelEvent('wheel'));
    await new Promise(requestAnimationFrame);
    const pen = new OffscreenCanvas(canvas.width, canvas.height).getContext('2d', { willReadFrequently: true });
    pen.drawImage(canvas, 0, 0);
    const pixels = new Uint32Array(pen.getImageData(0, 0, canvas.width, canvas.height).data.buffer);
    const painted = pixels.filter((pixel) => pixel !== 0xff170f0b);
    const digest = pixels.reduce((hash, pixel) => (Math.imul(hash, 31) + pixel) | 0, 0);
    return { share: painted.length / pixels.length, colours: new Set(painted).size, digest };
  });
}

/** The results panel, once the run has ended. */
export async function resultsOf(page) {
  await page.waitForSelector('#state-hash, [data-state=failed]');
  await untilStill(page);
  return page.$$eval('#outcome dt', (terms) =>
    Object.fromEntries(terms.map((term) => [term.textContent, term.nextSibling.textContent])),
  );
}

/** Does something that starts another run, and waits until the last one has gone. */
export async function rerun(page, action) {
  await Promise.all([page.waitForEvent('worker', (worker) => worker.url().endsWith('worker.js')), action()]);
}

export async function saved(page, what) {
  await page.click('#save');
  const [download] = await Promise.all([page.waitForEvent('download'), page.click(`#save-${what}`)]);
  return readFileSync(await download.path());
}

export function drop(page, name, contents) {
  const dropFile = ([fileName, bytes]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], fileName));
    document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
  };
  return page.evaluate(dropFile, [name, [...Buffer.from(contents)]]);
}

/** Runs the built command, and gives its folder and summary. */
export function runCommand(args) {
  const out = join(temporaryFolder(), 'out');
  const { status, stderr } = cytoforge([...args, '--out', out, '--quiet']);
  expect(status, stderr).toBe(0);
  return { out, ...JSON.parse(readFileSync(join(out, 'summary.json'), 'utf8')) };
}

/** Starts `cytoforge view`, and gives the address that it prints. */
export async function view(args, env = { BROWSER: 'none' }) {
  const child = spawn(process.execPath, [COMMAND, 'view', ...args, '--port', '0'], { env: { ...process.env, ...env } });
  onTestFinished(() => void child.kill());
  const [output] = await Promise.race([once(child.stdout, 'data'), once(child.stderr, 'data')]);
  expect(String(output)).toMatch(/http:\/\/127\.0\.0\.1:\d+\//);
  return { address: String(output).match(/http:\S+/)[0], child };
}
