// Drives the studio in a headless Chromium, for pictures, tests and the benchmark.

import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { buildStudio } from './build-studio.js';

/** WebGL and WebGPU in software, so that no graphics card is needed. */
const FLAGS = [
  '--enable-unsafe-webgpu',
  '--enable-unsafe-swiftshader',
  '--use-webgpu-adapter=swiftshader',
  '--use-angle=swiftshader',
];

export const CHROMIUM = [
  process.env.CHROME_PATH,
  '/usr/bin/chromium',
  '/usr/bin/google-chrome',
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
  chromium.executablePath(),
].find((path) => path && existsSync(path));

export function launchBrowser() {
  if (!CHROMIUM) throw new Error('No Chromium was found. Install it, or set CHROME_PATH.');
  return chromium.launch({ executablePath: CHROMIUM, args: FLAGS });
}

/** Changes the address of an open studio, and waits until it has been taken up. */
export function followLink(page, hash) {
  return page.evaluate(`new Promise((resolve) => {
    addEventListener('hashchange', () => resolve(), { once: true });
    location.hash = ${JSON.stringify(hash)};
  })`);
}

/** Waits until the run has stopped and its last frame is drawn. A failed run throws the studio's message. */
export async function untilStill(page, timeout = 200_000) {
  const still = 'body:is([data-state=paused], [data-state=finished])[data-settled=true], body[data-state=failed]';
  await page.waitForSelector(still, { timeout });
  if (await page.isVisible('#problem')) throw new Error(await page.innerText('#problem'));
}

/** Builds the studio from the present source, and gives `use` its folder and a browser. */
export async function withFreshStudio(use) {
  const site = mkdtempSync(join(tmpdir(), 'cytoforge-studio-'));
  const [browser] = await Promise.all([launchBrowser(), buildStudio(site)]);
  try {
    return await use(site, browser);
  } finally {
    await browser.close();
    rmSync(site, { recursive: true });
  }
}
