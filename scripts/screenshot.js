// node --import tsx scripts/screenshot.js --help

import { program } from 'commander';
import { collect, parseSettings } from '../apps/cli/run-session.ts';
import { serveStudio } from '../apps/cli/view-server.ts';
import { findSubject } from '../apps/cli/view-subject.ts';
import { writeLink } from '../apps/studio/page/link.ts';
import { untilStill, withFreshStudio } from './browser.js';

program
  .description('Saves a picture of the studio, built from the present source')
  .argument('<target>', "a scenario's name, a .ts model or a run's folder")
  .option('--time <T>', 'the simulated time to show (default: the end)', Number, Number.MAX_VALUE)
  .option('--set <key=value>', 'set a parameter', collect)
  .option('--file <key=path>', 'give a file to a parameter', collect)
  .option(
    '--look <key=value>',
    'override a view hint: colour, linkColour, raster, mode, hide, sliceAxis, sliceAt',
    collect,
  )
  .option('--seed <N>', 'the seed', Number, 1)
  .option('--size <WxH>', 'of the window', '1440x860')
  .option('--density <N>', 'device pixels for each pixel', Number, 1)
  .option('--click <selector>', 'click something before the picture is taken', collect)
  .option('--out <file>', 'the PNG to write', 'studio.png')
  .parse();

const { time, set, file, look, seed, size, density, click = [], out } = program.opts();
const [width, height] = size.split('x').map(Number);

await withFreshStudio(async (site, browser) => {
  const server = await serveStudio(site, findSubject(program.args[0]));
  const page = await browser.newPage({ viewport: { width, height }, deviceScaleFactor: density });
  page.on('console', (message) => message.type() === 'error' && console.error(message.text()));
  page.on('pageerror', (error) => console.error(error));
  try {
    const files = Object.entries(parseSettings(file));
    const link = { seed, threads: 1, params: parseSettings(set), look: parseSettings(look), time };
    await page.goto(server.address + writeLink(link));
    for (const [key, path] of files) {
      await page.setInputFiles(`#param-${key}`, path);
      await page.waitForSelector(`.changed > #param-${key}`, { state: 'attached' });
    }
    await untilStill(page, 0);
    for (const selector of click) await page.click(selector).then(() => page.waitForTimeout(1500));
  } catch (error) {
    console.error(error.message);
    process.exitCode = 1;
  }
  await page.screenshot({ path: out, timeout: 0 });
  console.log(`${out}: t = ${await page.textContent('#time')}`);
  await server.close();
});
