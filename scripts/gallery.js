// node --import tsx scripts/gallery.js [name ...]
// Runs each scenario in the studio, and saves its picture for the gallery.

import { mkdirSync, writeFileSync } from 'node:fs';
import { serveStudio } from '../apps/cli/view-server.ts';
import { findSubject } from '../apps/cli/view-subject.ts';
import { writeLink } from '../apps/studio/page/link.ts';
import { scenarios } from '../scenarios/index.ts';
import { checkChoice } from '../src/engine.ts';
import { followLink, untilStill, withFreshStudio } from './browser.js';

const FOLDER = new URL('../apps/studio/public/gallery/', import.meta.url);
const SIZE = { width: 420, height: 280 };
/** Frames on the way are drawn in software, so they are kept small. */
const WHILE_RUNNING = { width: 60, height: 40 };
const PICTURE_ALONE = `
  #picture { position: fixed; inset: 0; z-index: 1 }
  #look, #tools, #picture canvas + canvas { display: none }
  html { overflow: hidden }`;

/** For a scenario that is not best seen at its end, or with its defaults: the parts of a link to a better moment. */
const MOMENTS = {
  spheroid: { time: 280 },
  'dam-break': { time: 0.15 },
  'drop-on-membrane': { time: 0.007 },
  'falling-cube': { time: 0.014 },
  'hanging-spring': { time: 0 },
  muscle: { time: 0.005 },
  sibernetic: { time: 0.002 },
  swimmer: { time: 0.4 },
  bombardment: { time: 1 },
  'bombardment-cases': { time: 0.6 },
  sorting: { time: 150 },
  invasion: { time: 12 },
  migration: { time: 200 },
  'migration-speed': { time: 50 },
  perfusion: { time: 0.005 },
  scratch: { time: 78, look: { colour: 'lineage' } },
  tension: { params: { size: [144, 96, 16], steps: 2 } },
};

const named = process.argv.slice(2).map((name) => checkChoice('scenario', name, Object.keys(scenarios)));
mkdirSync(FOLDER, { recursive: true });

await withFreshStudio(async (site, browser) => {
  const server = await serveStudio(site, findSubject(undefined));
  const page = await browser.newPage({ viewport: WHILE_RUNNING, deviceScaleFactor: 2 });
  const session = await page.context().newCDPSession(page);
  page.setDefaultTimeout(0);
  await page.goto(server.address + writeLink({ time: 0 }));
  await page.addStyleTag({ content: PICTURE_ALONE });
  await untilStill(page, 0);
  for (const scenario of named.length > 0 ? named : Object.keys(scenarios)) {
    try {
      await followLink(
        page,
        writeLink({ scenario, seed: 1, threads: 1, time: Number.MAX_VALUE, ...MOMENTS[scenario] }),
      );
      await untilStill(page, 0);
      await page.dispatchEvent('#fit', 'click');
      await page.setViewportSize(SIZE);
      await page.waitForSelector(`#picture canvas[width="${2 * SIZE.width}"]`);
      const clip = { x: 0, y: 0, ...SIZE, scale: 1 };
      const { data } = await session.send('Page.captureScreenshot', { format: 'webp', quality: 80, clip });
      writeFileSync(new URL(`${scenario}.webp`, FOLDER), Buffer.from(data, 'base64'));
      console.log(`${scenario}: t = ${await page.textContent('#time')}`);
    } catch (error) {
      console.error(`${scenario}: ${error.message}`);
      process.exitCode = 1;
    }
    await page.setViewportSize(WHILE_RUNNING);
  }
  await server.close();
});
