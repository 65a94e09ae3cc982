// What a frame of 100,000 cells costs the page's main thread, in Chromium.

import { serveStudio } from '../../apps/cli/view-server.ts';
import { findSubject } from '../../apps/cli/view-subject.ts';
import { writeLink } from '../../apps/studio/page/link.ts';
import { withFreshStudio } from '../../scripts/browser.js';
import { type Benchmark, median } from '../report.ts';

const CELLS = 100_000;
const [WARM_UP, FRAMES] = [4, 15];

const model = (dimensions: number): string => `
  import { Cell, cells, scenario } from 'cytoforge';
  export default scenario({
    name: 'block',
    params: { duration: 1000 },
    space: { dimensions: ${dimensions} },
    view: { colour: 'x' },
    setup(sim) {
      sim.use(cells());
      const side = Math.ceil(${CELLS} ** (1 / ${dimensions}));
      for (let k = 0; k < ${CELLS}; k++)
        sim.spawn([Cell], { x: k % side, y: Math.floor(k / side) % side, z: Math.floor(k / side ** 2) });
      sim.observe('cells', () => sim.count(Cell));
    },
  });`;

/** Runs in the page before the studio does. A frame's cost is that of taking in its scene, and then of drawing it. */
const STOPWATCH = `
  globalThis.frameCosts = [];
  let spent = 0, hasScene = false;
  const timed = (callback, isMessage) => (argument) => {
    const began = performance.now();
    hasScene ||= isMessage && argument.data.type === 'update';
    callback(argument);
    spent += performance.now() - began;
    if (isMessage || !hasScene) return;
    frameCosts.push(spent);
    [spent, hasScene] = [0, false];
  };
  const request = requestAnimationFrame;
  globalThis.requestAnimationFrame = (callback) => request(timed(callback, false));
  Object.defineProperty(Worker.prototype, 'onmessage', {
    set(callback) { this.addEventListener('message', timed(callback, true)); },
  });`;

const benchmark: Benchmark = async function* () {
  const costs: number[][] = [];
  await withFreshStudio(async (site, browser) => {
    const server = await serveStudio(site, findSubject(undefined));
    for (const dimensions of [2, 3]) {
      const page = await browser.newPage({ viewport: { width: 1440, height: 860 } });
      await page.addInitScript(STOPWATCH);
      await page.goto(
        server.address +
          writeLink({ threads: 1, code: { entry: 'block.ts', files: { 'block.ts': model(dimensions) } } }),
      );
      await page.click('#trust');
      await page.waitForFunction(`frameCosts.length >= ${WARM_UP + FRAMES}`, undefined, {
        polling: 500,
        timeout: 600_000,
      });
      costs.push(await page.evaluate(`frameCosts.slice(${WARM_UP})`));
      await page.close();
    }
    await server.close();
  });
  for (const [k, each] of costs.entries()) {
    yield {
      name: `main thread for a frame of 100,000 cells in ${k + 2}D, median`,
      value: median(each),
      unit: 'ms',
      atMost: 8,
    };
    yield { name: '  the slowest frame', value: Math.max(...each), unit: 'ms' };
  }
  yield 'These include the panels, the upload and the draw calls. Pixels were drawn in software, in another process, and were not timed.';
};

export default benchmark;
