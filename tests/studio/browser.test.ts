import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, onTestFinished } from 'vitest';
import { untilStill } from '../../scripts/browser.js';
import { makeTiff } from '../images/make-tiff.ts';
import { temporaryFolder } from '../support/command.ts';
import { drop, paintOf, rerun, resultsOf, runCommand, SITE, saved, testInBrowser, useStudio, view } from './support.ts';

const open = useStudio({ width: 1100, height: 480 });
const COLONY = { scenario: 'monolayer', params: { duration: 12, cycleTime: 2 } };
const COLONY_COMMAND = ['run', 'monolayer', '--seed', '7', '--set', 'duration=12', '--set', 'cycleTime=2'];

const DRIFT = `import { Cell, cells, rule, scenario } from 'cytoforge';

const drift = rule({ name: 'drift', over: [Cell] }, (cell) => {
  cell.fx += 2;
});

export default scenario({
  name: 'drift',
  params: { duration: 1 },
  space: { dimensions: 2 },
  setup(sim) {
    sim.use(cells());
    sim.addSystem(drift, { phase: 'force' });
    const cell = sim.spawn([Cell]);
    sim.observe('x', (): number => sim.get(cell, 'x'));
  },
});
`;
const code = (source) => ({ entry: 'drift.ts', files: { 'drift.ts': source } });

async function edit(page, source) {
  await page.click('.cm-content');
  await page.keyboard.press('ControlOrMeta+A');
  await page.keyboard.insertText(source);
  await rerun(page, () => page.keyboard.press('ControlOrMeta+Enter'));
}

/** A server with none of the isolation headers, and with the files under a folder. */
async function serveStatically(read) {
  const types = { '.js': 'text/javascript', '.css': 'text/css', '.svg': 'image/svg+xml', '.html': 'text/html' };
  const server = createServer(({ url }, response) => {
    const name = url.replace('/site/', '') || 'index.html';
    response.writeHead(200, { 'Content-Type': types[extname(name)] ?? 'application/json' }).end(read(name));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/site/`;
}

const rowsOf = (csv) =>
  String(csv)
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(',').map(Number));

testInBrowser('opens on a tumour that is already growing, and offers every scenario', async () => {
  const page = await open();
  await page.waitForSelector('[data-state=playing]');
  await page.keyboard.press('Space');
  await untilStill(page);
  await page.click('#open-gallery');
  await page.click('.card:has(code:text-is("relax"))');
  await page.waitForSelector('#title:text-is("relax")');
  const { scenarios } = await import('cytoforge/scenarios');
  const listed = await page.locator('#gallery code').allTextContents();
  expect(listed.toSorted()).toEqual(Object.keys(scenarios).sort());
  expect(listed.map((name) => Number(scenarios[name].isCheck ?? 0)).join('')).toMatch(/^0+1+$/);
});

testInBrowser('the canvas shows cells at their true size, and they multiply', async () => {
  const look = {
    region: [
      [-10, -10],
      [10, 10],
    ],
  };
  const page = await open({ ...COLONY, look, time: 0 });
  const first = await paintOf(page);
  const { width, height } = await page.locator('#picture').boundingBox();
  const diameter = (0.8 * height) / 20;
  expect(Math.sqrt((4 * first.share * width * height) / Math.PI) - diameter).toSatisfy(
    (excess) => Math.abs(excess) < 1.5,
  );
  await page.click('#step');
  await page.waitForSelector('#steps:text-is("step 1")');
  await page.selectOption('#speed', 'Infinity');
  await page.click('#play');
  const cells = Number((await resultsOf(page)).cells);
  expect(cells).toBeGreaterThan(20);
  expect((await paintOf(page)).share / first.share).toSatisfy((growth) => growth > 0.5 * cells && growth < 1.3 * cells);
  await rerun(page, () => page.click('#reset'));
  expect((await paintOf(page)).share).toBeCloseTo(first.share, 4);
});

testInBrowser('a run has the stateHash of the command line, and a changed control or seed changes it', async () => {
  const page = await open(COLONY);
  const first = await resultsOf(page);
  expect(first.stateHash).toBe(runCommand(COLONY_COMMAND).stateHash);
  expect(await page.textContent('#rate')).toMatch(/\d steps\/s/);
  await page.fill('#param-cycleTime', '-1');
  await page.press('#param-cycleTime', 'Enter');
  expect(await page.textContent('#param-cycleTime-about')).toMatch(/cycleTime must be .* above 0/);
  await page.fill('#param-cycleTime', '4');
  await rerun(page, () => page.press('#param-cycleTime', 'Enter'));
  const slower = await resultsOf(page);
  expect(Number(slower.cells)).toBeLessThan(Number(first.cells) / 2);
  await rerun(page, () => page.click('#new-seed'));
  const reseeded = await resultsOf(page);
  expect(reseeded.stateHash).not.toBe(slower.stateHash);

  await page.click('#share');
  await page.waitForSelector('#toast:has-text("Link copied")');
  const { hash } = new URL(await page.evaluate(() => navigator.clipboard.readText()));
  expect(await resultsOf(await open(`${hash}&time=12`))).toEqual(reseeded);
});

testInBrowser('threads, and a static site without isolation, give the same stateHash', async () => {
  const table = `x,y\n${Array.from({ length: 6000 }, (_, k) => `${0.8 * (k % 80)},${0.8 * Math.floor(k / 80)}`).join('\n')}`;
  const hashOn = async (threads, address = undefined) => {
    const page = await open({ scenario: 'relax', params: { duration: 0.2, integrator: 'euler' }, threads }, address);
    await resultsOf(page);
    await rerun(page, () => drop(page, 'sheet.csv', table));
    const { cells, stateHash } = await resultsOf(page);
    return {
      cells,
      stateHash,
      isolated: await page.evaluate('crossOriginIsolated'),
      engine: await page.textContent('#engine'),
    };
  };
  const threaded = await hashOn(3);
  expect(threaded).toMatchObject({ cells: '6000', isolated: true, engine: 'WASM SIMD · f64 · 3 threads' });
  const address = await serveStatically((name) => readFileSync(join(SITE, name)));
  expect(await hashOn(undefined, address)).toEqual({
    ...threaded,
    isolated: false,
    engine: 'WASM SIMD · f64 · 1 thread',
  });
});

testInBrowser('a WebGPU run agrees with wasm', async () => {
  const positionsOn = async (backend) => {
    const page = await open({ scenario: 'relax', params: { duration: 0.2, integrator: 'euler' }, backend });
    await resultsOf(page);
    expect(await page.textContent('#engine')).toMatch(backend === 'gpu' ? /^WebGPU/ : /^WASM/);
    return rowsOf(await saved(page, 'cells')).flatMap(([, x, y]) => [x, y]);
  };
  const [wasm, gpu] = [await positionsOn('wasm'), await positionsOn('gpu')];
  expect(gpu).toHaveLength(2 * 127);
  expect(Math.max(...wasm.map((value, k) => Math.abs(value - gpu[k])))).toBeLessThan(1e-4);
});

testInBrowser(
  'code from a link waits for a click; an edited rule or a switched-off system changes the result',
  async () => {
    const page = await open({ code: code(DRIFT) });
    await page.waitForSelector('#consent');
    expect(await page.innerText('.cm-content')).toContain('cell.fx += 2');
    for (const button of ['#play', '#step', '#reset']) await page.click(button);
    expect(await page.getAttribute('body', 'data-state')).toBe('waiting');
    await expect.poll(() => page.workers().length, { timeout: 60_000 }).toBe(0);
    await page.click('#trust');
    await page.selectOption('#speed', 'Infinity');
    expect((await resultsOf(page)).x).toBe('2');
    await edit(page, DRIFT.replace('+= 2', '+= 5'));
    expect((await resultsOf(page)).x).toBe('5');
    await page.click('#systems summary');
    await page.getByRole('switch', { name: 'drift' }).uncheck();
    await rerun(page, () => page.click('#play'));
    expect((await resultsOf(page)).x).toBe('0');
    expect(JSON.parse(await saved(page, 'results'))).toMatchObject({
      scenario: 'drift',
      isEdited: true,
      interventions: [{ system: 'drift', enabled: false }],
    });
  },
);

testInBrowser('errors are shown at their line, and an endless loop can be left', async () => {
  const page = await open({ code: code(DRIFT.replace('sim.use(cells());', 'for (;;);')) });
  await rerun(page, () => page.click('#trust'));
  await page.click('#give-up');
  await page.waitForSelector('#problem:has-text("loop that never ends")');
  for (const [from, to, line, message] of [
    ['duration: 1 }', 'duration: 1 ]', 9, /SyntaxError/],
    ['cell.fx += 2', 'cell.fx += new Date()', 4, /Kernel "drift"/],
    ['sim.spawn([Cell])', 'sim.spawn([Cell], { raduis: 1 })', 14, /Did you mean "radius"/],
    [/cells\b/g, 'cels', 12, /Did you mean "[Cc]ells?"/],
  ]) {
    await edit(page, DRIFT.replace(from, to));
    await page.waitForSelector('#problem');
    expect(await page.textContent('#problem-place')).toBe(`drift.ts, line ${line}`);
    expect(await page.textContent('#problem-text')).toMatch(message);
    expect(await page.textContent('.cm-lintRange-error')).toBeTruthy();
  }
});

testInBrowser('a model reloads when it, or a file that it imports, is saved', async () => {
  const folder = temporaryFolder();
  writeFileSync(
    join(folder, 'drift.ts'),
    `import { end } from './end.js';\n${DRIFT.replace('duration: 1', 'duration: end')}`,
  );
  writeFileSync(join(folder, 'end.ts'), 'export const end: number = 1;');
  const page = await open({}, (await view([join(folder, 'drift.ts')])).address);
  expect((await resultsOf(page)).x).toBe('2');
  await rerun(page, () => writeFileSync(join(folder, 'end.ts'), 'export const end: number = 3.5;'));
  expect((await resultsOf(page)).x).toBe('7');
  await page.goto('about:blank');
});

testInBrowser('a dropped table starts a run, a bad one is explained, and a click inspects a cell', async () => {
  const page = await open(COLONY);
  await resultsOf(page);
  await drop(page, 'notes.pdf', 'x');
  await page.waitForSelector('#toast:has-text("notes.pdf is of no kind")');
  await open({ scenario: 'relax' });
  await resultsOf(page);
  await rerun(page, () => drop(page, '<b>cells.csv', 'x,y\n0,0\n1,oops\n'));
  await expect(resultsOf(page)).rejects.toThrow(/<b>cells.csv, line 3/);
  await rerun(page, () => drop(page, 'cells.csv', 'X;Y;radius\n-3;0;0,5\n0;0;0,75\n3;0;0,5\n'));
  expect((await resultsOf(page)).cells).toBe('3');
  await page.click('#picture');
  await page.waitForSelector('#inspected:text-is("1")');
  expect(await page.innerText('#inspection')).toMatch(/radius\s+0.75 cell diameters/);
  await rerun(page, () => drop(page, 'nuclei.csv', 'a,b,Ki67\n0,0,1\n11,0,2\n0,11,5\n'));
  for (const [role, column] of [
    ['x', 'a'],
    ['y', 'b'],
  ]) {
    await page.waitForSelector('[data-state=failed] #preview:has-text("nuclei.csv")');
    await rerun(page, () => page.selectOption(`[aria-label="Column for ${role}"]`, column));
  }
  await rerun(page, () => page.selectOption('#preview-scale', { label: 'Neighbours touch (11 apart in the file)' }));
  await resultsOf(page);
  expect(await page.inputValue('#param-scale')).toBe('0.0909');
  await page.selectOption('#look-colour', 'Ki67');
  await page.waitForSelector('[aria-label*="Ki67 from 1 to 5"]');
});

testInBrowser(
  'saves a picture, tables, a video, and a checkpoint that the command line and the page resume',
  async () => {
    const whole = runCommand(COLONY_COMMAND);
    const page = await open({ ...COLONY, time: 6 });
    await untilStill(page);
    const checkpoint = await saved(page, 'checkpoint');
    const file = join(temporaryFolder(), 'checkpoint.bin');
    writeFileSync(file, checkpoint);
    expect(runCommand(['resume', file]).stateHash).toBe(whole.stateHash);

    const picture = await saved(page, 'picture');
    expect(picture.toString('latin1', 1, 4)).toBe('PNG');
    expect(picture.readUInt32BE(16)).toBe(2 * (await page.locator('#picture').boundingBox()).width);
    const video = await saved(page, 'video');
    const play = async (bytes) => {
      const player = Object.assign(document.createElement('video'), {
        src: URL.createObjectURL(new Blob([new Uint8Array(bytes)])),
      });
      await new Promise((resolve) => Object.assign(player, { onloadeddata: resolve, onerror: resolve }));
      return [player.videoWidth, player.duration];
    };
    expect(await page.evaluate(play, [...video])).toEqual([picture.readUInt32BE(16) / 2, expect.closeTo(6.05, 1)]);
    await page.selectOption('#speed', '4');
    await page.click('#play');
    await resultsOf(page);
    expect(String(await saved(page, 'cells'))).toBe(readFileSync(join(whole.out, 'final.csv'), 'utf8'));
    expect(rowsOf(await saved(page, 'series')).at(-1)).toEqual([12, whole.results.cells, whole.results.radius]);

    await page.selectOption('#speed', 'Infinity');
    await open({ scenario: 'relax' });
    await resultsOf(page);
    await rerun(page, () => drop(page, 'saved.bin', checkpoint));
    expect((await resultsOf(page)).stateHash).toBe(whole.stateHash);
  },
);

testInBrowser(
  'a dropped TIFF is kept while its voxel size is given, and shows as image, phases and stress',
  async () => {
    const rod = (z) =>
      Array.from({ length: 256 }, (_, k) => (Math.hypot((k % 16) - 8, z - 2) < 3 ? 200 : 10 + (k % 7)));
    const page = await open(COLONY);
    await resultsOf(page);
    await rerun(page, () =>
      drop(
        page,
        'rod.tif',
        makeTiff(
          [0, 1, 2, 3].map((z) => Uint8Array.from(rod(z))),
          16,
        ),
      ),
    );
    await expect(resultsOf(page)).rejects.toThrow(/voxelSize/);
    await page.selectOption('#speed', 'Infinity');
    await page.fill('#preview-voxel', '1, 1, 1');
    await rerun(page, () => page.press('#preview-voxel', 'Enter'));
    expect(Number((await resultsOf(page)).vesselVoxels)).toBe(
      [0, 1, 2, 3].flatMap(rod).filter((value) => value === 200).length,
    );
    const colours = {};
    for (const raster of ['image', 'phase', 'vonMises']) {
      await page.selectOption('#look-raster', raster);
      await page.waitForSelector(`[aria-label*="coloured by ${raster}"]`);
      colours[raster] = (await paintOf(page)).colours;
    }
    expect(colours.phase).toBeLessThan(Math.min(colours.image, colours.vonMises));
    expect(Math.min(colours.image, colours.vonMises)).toBeGreaterThan(10);
  },
);

testInBrowser('replays a run with a time slider, and its last frame looks as the live run does', async () => {
  const { out, stateHash } = runCommand([...COLONY_COMMAND, '--frames', '4']);
  const look = {
    region: [
      [-8, -8],
      [8, 8],
    ],
  };
  const live = await paintOf(await open({ ...COLONY, look }));
  const page = await open({ look }, (await view([out])).address);
  expect((await resultsOf(page)).stateHash).toBe(stateHash);
  const last = await paintOf(page);
  expect(last.share).toBeCloseTo(live.share, 2);
  await page.press('#timeline', 'ArrowLeft');
  await page.waitForSelector('#steps:text-is("frame 4 of 5")');
  expect(Number(await page.textContent('#time'))).toBeCloseTo(9, 1);
  expect((await paintOf(page)).share).toBeLessThan(0.7 * last.share);
});

testInBrowser('3D turns and slices, and the keyboard reaches every control', async () => {
  const page = await open({ scenario: 'spheroid', params: { duration: 1.5, cycleTime: 0.25 } });
  const seen = [await paintOf(page)];
  await page.press('#picture [role=application]', 'ArrowLeft');
  seen.push(await paintOf(page));
  await page.press('#mode-slice', 'Enter');
  await page.waitForSelector('#slice');
  seen.push(await paintOf(page));
  const middle = await page.textContent('#slice-value');
  await page.press('#slice-at', 'End');
  await page.waitForSelector(`#slice-value:not(:text-is("${middle}"))`);
  seen.push(await paintOf(page));
  expect(new Set(seen.map(({ digest }) => digest)).size).toBe(4);
  expect(seen[3].share).toBeLessThan(seen[2].share / 4);
  await page.press('#picture [role=application]', 'Enter');

  await page.evaluate(() => addEventListener('focusin', ({ target }) => target.setAttribute('data-reached', '')));
  const unreached = () =>
    page.$$eval(
      ':is(button, input, select, summary, a, [tabindex="0"], [contenteditable=true]):not([data-reached])',
      (all) =>
        all.filter((each) => each.checkVisibility() && !each.disabled).map((each) => each.outerHTML.slice(0, 80)),
    );
  for (const opener of ['#tab-parameters', '#tab-experiment', '#tab-code', '#layers', '#save']) {
    await page.press(opener, 'Enter');
    for (let presses = 0; presses < 150 && (presses % 10 > 0 || (await unreached()).length > 0); presses++)
      await page.keyboard.press('Tab');
    expect(await unreached()).toEqual([]);
    await page.keyboard.press('Escape');
  }
});

testInBrowser('mount shows a simulation in a page of your own', async () => {
  const contents = `
    import { Cell, cells, createSimulation, waiting } from './dist/index.js';
    import { mount } from './dist/view.js';
    const sim = await createSimulation({ seed: 1, space: { dimensions: 2 } });
    sim.use(cells({ cycle: waiting.fixed(1) }));
    sim.spawn([Cell]);
    globalThis.view = await mount(document.querySelector('#picture'), sim);
    await sim.run(3.5);
    Object.assign(document.body.dataset, { state: 'finished', settled: true });`;
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: '.' },
    bundle: true,
    format: 'esm',
    write: false,
    tsconfigRaw: {},
  });
  const html =
    '<link rel="icon" href="data:,"><div id="picture" style="width: 300px"></div><script type="module" src="own.js"></script>';
  const page = await open({}, await serveStatically((name) => (name === 'own.js' ? outputFiles[0].text : html)));
  await page.waitForSelector('[aria-label^="Picture of 8 cells"]');
  expect((await paintOf(page)).share).toBeGreaterThan(0.01);
  await page.evaluate('view.destroy()');
  expect(await page.locator('canvas').count()).toBe(0);
});
