// node --import tsx scripts/gallery.js [name ...]
// Runs each scenario in the studio, and saves its picture for the gallery.

import { mkdirSync, writeFileSync } from 'node:fs';
import { serveStudio } from '../apps/cli/view-server.ts';
import { findSubject } from '../apps/cli/view-subject.ts';
import { writeLink } from '../apps/studio/page/link.ts';
import { scenarios } from '../scenarios/index.ts';
import { checkChoice } from '../src/engine.ts';
import { untilStill, withFreshStudio } from './browser.js';

const FOLDER = new URL('../apps/studio/public/gallery/', import.meta.url);
const PICTURE_ALONE = `
  #picture { position: fixed; inset: 0; z-index: 1 }
  #look, #tools, #picture canvas + canvas { display: none }
  html { overflow: hidden }`;

/** For a scenario that is not best seen at its end, or with its defaults: the parts of a link to a better moment. */
const MOMENTS = {};

const named = process.argv.slice(2).map((name) => checkChoice('scenario', name, Object.keys(scenarios)));
mkdirSync(FOLDER, { recursive: true });

await withFreshStudio(async (site, browser) => {
  const server = await serveStudio(site, findSubject(undefined));
  for (const scenario of named.length > 0 ? named : Object.keys(scenarios)) {
    const page = await browser.newPage({ viewport: { width: 480, height: 320 }, deviceScaleFactor: 2 });
    try {
      await page.goto(
        server.address + writeLink({ scenario, seed: 1, threads: 1, time: Number.MAX_VALUE, ...MOMENTS[scenario] }),
      );
      await page.addStyleTag({ content: PICTURE_ALONE });
      await untilStill(page, 0);
      const clip = { x: 0, y: 0, width: 480, height: 320, scale: 1 };
      const session = await page.context().newCDPSession(page);
      const { data } = await session.send('Page.captureScreenshot', { format: 'webp', quality: 80, clip });
      writeFileSync(new URL(`${scenario}.webp`, FOLDER), Buffer.from(data, 'base64'));
      console.log(`${scenario}: t = ${await page.textContent('#time')}`);
    } catch (error) {
      console.error(`${scenario}: ${error.message}`);
      process.exitCode = 1;
    }
    await page.close();
  }
  await server.close();
});
