// The studio as a lab bench: rewinding, intervening, comparing, measuring and making figures.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import sharp from 'sharp';
import { expect } from 'vitest';
import { untilStill } from '../../scripts/browser.js';
import { cytoforge, temporaryFolder } from '../support/command.ts';
import { drop, paintOf, rerun, resultsOf, runCommand, saved, testInBrowser, useStudio, view } from './support.ts';

const open = useStudio({ width: 1180, height: 560 });
const DISH = { scenario: 'scratch', params: { side: 12, seeding: 0.7, duration: 8, cycleTime: 5, confluence: 9 } };
const DISH_COMMAND = [
  'run',
  'scratch',
  '--seed',
  '7',
  ...Object.entries(DISH.params).flatMap((pair) => ['--set', pair.join('=')]),
];

async function copied(page, ...buttons) {
  await page.evaluate(() => navigator.clipboard.writeText(''));
  for (const button of buttons) await page.click(button);
  await expect.poll(() => page.evaluate(() => navigator.clipboard.readText()), { timeout: 30_000 }).not.toBe('');
  return page.evaluate(() => navigator.clipboard.readText());
}

async function goTo(page, time) {
  await page.fill('#timeline', String(50 * time));
  await page.waitForSelector(`[data-state=paused] #time:text-is("${time}")`);
  await untilStill(page);
}

async function playOn(page) {
  await page.selectOption('#speed', 'Infinity');
  await page.click('#play');
  return (await resultsOf(page)).stateHash;
}

async function scratch(page) {
  await page.selectOption('#tool', 'scratch');
  const { x, y, width, height } = await page.locator('#picture').boundingBox();
  await page.mouse.move(x + width / 2, y + 0.3 * height);
  await page.mouse.down();
  await page.mouse.move(x + width / 2 + 9, y + 0.7 * height, { steps: 2 });
  await page.mouse.up();
  await page.waitForSelector('#marks i');
  await page.selectOption('#tool', '');
}

testInBrowser(
  'a rewound run has the straight hash, and a scratched one that of its link on the command line',
  async () => {
    const page = await open(DISH);
    const straight = (await resultsOf(page)).stateHash;
    expect(straight).toBe(runCommand(DISH_COMMAND).stateHash);
    await page.click('#charts .plotted', { position: { x: 140, y: 40 } });
    await page.waitForSelector('[data-state=paused]');
    expect(Number(await page.textContent('#time'))).toSatisfy((time) => time > 3 && time < 5);
    expect(await playOn(page)).toBe(straight);

    await goTo(page, 3);
    await scratch(page);
    await page.click('#tab-experiment');
    await page.fill('#live-speed', '2');
    await page.press('#live-speed', 'Enter');
    await page.waitForSelector('#intervention-list li:has-text("speed 2 at 3 h")');
    const scratched = await playOn(page);
    expect(scratched).not.toBe(straight);
    expect(await page.textContent('#charts')).toContain('control');
    const link = await copied(page, '#share');
    expect(runCommand(['repeat', link]).stateHash).toBe(scratched);
    const words = (await copied(page, '#save', '#save-command'))
      .match(/'[^']*'|\S+/g)
      .map((word) => word.replaceAll("'", ''));
    expect(runCommand(words.slice(1)).stateHash).toBe(scratched);
    const [results, file] = [await saved(page, 'results'), join(temporaryFolder(), 'results.json')];
    writeFileSync(file, results);
    expect(runCommand(['repeat', file]).interventions).toHaveLength(2);
    expect((await resultsOf(await open(new URL(link).hash))).stateHash).toBe(scratched);
    await rerun(page, () => drop(page, 'results.json', results));
    await page.waitForSelector('#toast:has-text("has the stateHash of results.json")');
  },
);

testInBrowser('a link keeps the moment and the camera, and the legend hides and isolates', async () => {
  const page = await open({ scenario: 'sorting', params: { side: 6, duration: 2 }, time: 1 });
  const whole = await paintOf(page);
  await page.press('#picture [role=application]', '-');
  await page.getByRole('switch', { name: 'a', exact: true }).click({ modifiers: ['Shift'] });
  await page.waitForSelector('[aria-label=b][aria-checked=false]');
  const some = await paintOf(page);
  expect(some.share).toBeLessThan(0.5 * whole.share);
  const again = await paintOf(await open(new URL(await copied(page, '#share')).hash));
  expect([again.share, await page.textContent('#time')]).toEqual([expect.closeTo(some.share, 3), '1']);
});

testInBrowser('a branch runs beside its control, with measures, a band of seeds, own data and figures', async () => {
  const page = await open({ ...DISH, look: { colour: 'pressure' }, time: 2 });
  await untilStill(page);
  await page.click('#tab-experiment');
  await page.click('#branch');
  await page.waitForSelector('#other [aria-label^="Picture of"]');
  await scratch(page);
  await goTo(page, 6);
  const described = () =>
    page.$$eval('#stage [role=application]', (all) => all.map(({ ariaLabel }) => ariaLabel.split(', coloured')));
  await expect
    .poll(async () => new Set((await described()).map(([, scale]) => scale)).size, { timeout: 30_000 })
    .toBe(1);
  const [control, branch] = (await described()).map(([count]) => Number(count.match(/\d+/)));
  expect(branch).toBeLessThan(control);

  await page.click('#save');
  await page.click('#save-figure');
  await page.selectOption('#figure-moments', '3');
  const fetched = async (kind) => {
    const [download] = await Promise.all([page.waitForEvent('download'), page.click(`#figure-${kind}`)]);
    return readFileSync(await download.path());
  };
  const svg = await fetched('svg');
  expect(String(svg).match(/[^>]*t = \d h/g)).toEqual([
    'control, t = 0 h',
    't = 3 h',
    't = 6 h',
    'scratch at 2 h, t = 0 h',
    't = 3 h',
    't = 6 h',
  ]);
  for (const bytes of [svg, await fetched('png')])
    expect([...(await sharp(bytes).raw().toBuffer()).subarray(0, 3)]).toEqual([255, 255, 255]);
  expect(await sharp(await fetched('png')).metadata()).toMatchObject({ width: 2008, density: 300 });
  await page.keyboard.press('Escape');
  await page.click('#other-close');

  await page.selectOption('#measure-field', 'state');
  await page.click('#measure-add');
  await page.waitForSelector('#measured [aria-label="Counts by state"]');
  await drop(page, 'counts.csv', 'time,cells\n1,130\n5,170\n');
  await page.click('#run-seeds');
  await page.waitForSelector('#charts text:text-is("mean ± SD of 10 seeds")');
  await page.click('#charts [title^=Enlarge]');
  expect(String(await fetched('svg'))).toMatch(/10 seeds.*control.*this run.*counts\.csv/s);
  await page.keyboard.press('Escape');
});

testInBrowser('a new model has completion, type errors and forms, and a drug changes its field', async () => {
  const page = await open({ ...DISH, time: 0 });
  await page.click('#open-gallery');
  await page.click('#new-model');
  await page.waitForSelector('[data-state=playing]');
  await page.click('#play');
  await page.selectOption('#tool', 'dose');
  await page.click('#picture');
  await page.waitForSelector('#intervention-list li', { state: 'attached' });
  await untilStill(page);
  await page.hover('#picture');
  expect(await page.textContent('#reading')).toBe('drug: 1');
  await page.selectOption('#tool', '');

  await page.click('#tab-forms');
  for (const [label, value] of [
    ['radius of host', '0.41'],
    ['half-max of Rule 1', '0.35'],
  ]) {
    await page.fill(`[aria-label="${label}"]`, value);
    await rerun(page, () => page.press(`[aria-label="${label}"]`, 'Enter'));
    await page.waitForSelector('[data-state=playing]');
  }
  await page.click('#play');
  expect(String(await saved(page, 'source'))).toMatch(/radius: 0\.41.*speed, 3, 0\.35, 2/s);
  await page.click('#tab-code');
  await page.click('.cm-content');
  await page.keyboard.press('ControlOrMeta+End');
  await page.keyboard.type('waiting.norm');
  await page.waitForSelector('.cm-completionInfo:has-text("Truncated")');
  await page.keyboard.press('Escape');
  await page.waitForSelector('.cm-lintRange-warning:text-is("norm")');
  const manual = await page.evaluate(async () => (await fetch(document.querySelector('#docs').href)).text());
  expect(manual).toContain('<h1 id="the-studio">');
});

testInBrowser("a sweep's folder opens as a grid, whose tiles open their runs", async () => {
  const out = join(temporaryFolder(), 'sweep');
  const words = 'sweep monolayer --set duration=9 --vary cycleTime=2,4 --seed 3 --jobs 1 --quiet'.split(' ');
  expect(cytoforge([...words, '--out', out]).status).toBe(0);
  const page = await open();
  await page.goto((await view([out])).address);
  await expect.poll(() => page.locator('#sweep img[src]').count(), { timeout: 120_000 }).toBe(2);
  const shown = await page.textContent('#sweep section:has-text("cycleTime 2") strong');
  await page.selectOption('#speed', 'Infinity', { force: true });
  await page.click('#sweep .card');
  expect(`cells ${(await resultsOf(page)).cells}`).toBe(shown);
});

testInBrowser('a dropped zip is opened as a PhysiCell project, whose faults are shown', async () => {
  const page = await open({ ...DISH, time: 0 });
  await untilStill(page);
  await drop(
    page,
    'empty.zip',
    zipSync({ 'config/PhysiCell_settings.xml': strToU8('<PhysiCell_settings>\n<domain>') }),
  );
  await page.waitForSelector('#problem:has-text("PhysiCell_settings.xml")');
});
