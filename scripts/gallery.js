// node --import tsx scripts/gallery.js [name ...]
// Draws each scenario's picture for the studio's gallery. Its run is kept in runs/gallery, and reused if it is there.

import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import sharp from 'sharp';
import { runScenario } from '../node.ts';
import { scenarios } from '../scenarios/index.ts';
import { composeScene, over } from '../src/draw/compose.ts';
import { figureOf } from '../src/draw/figure.ts';
import { openMoments } from '../src/draw/moments.ts';
import { checkChoice } from '../src/engine.ts';

/** A run that takes more seconds of CPU than this is drawn at its last frame. */
const MOST_SECONDS = Number(process.env.GALLERY_SECONDS ?? 60);
const SIZE = { width: 330, height: 220 };
/** Of the pixels of the picture: 72 would give one for each of SIZE's. */
const DENSITY = 144;

/** For a scenario that is not best seen at its end, or with its defaults: other parameters, a `look`, or the `share` of its frames at which to draw it. */
const MOMENTS = {
  spheroid: { duration: 270 },
  monolayer: { duration: 216 },
  'dam-break': { duration: 0.15 },
  'drop-on-membrane': { duration: 0.005 },
  'falling-cube': { duration: 0.014, share: 0.4 },
  'hanging-spring': { duration: 0.002 },
  muscle: { duration: 0.006 },
  sibernetic: { duration: 0.001 },
  swimmer: { duration: 0.2 },
  bombardment: { duration: 2 },
  'bombardment-cases': { duration: 0.6 },
  sorting: { duration: 150, side: 28 },
  invasion: { duration: 16 },
  'migration-speed': { duration: 15, timedFrom: 0, force: 0.04, height: 200e-6 },
  perfusion: { duration: 0.002 },
  'squeezed-cell': { duration: 4.4e-4 },
  scratch: { duration: 80, side: 36 },
  tumour: {
    duration: 100,
    look: {
      region: [
        [-14, -14, -14],
        [14, 14, 14],
      ],
    },
  },
  traction: { spacing: 0.04 },
  pillar: { resolution: 6 },
  epithelium: { duration: 30, cycleTime: 4 },
  organoid: { duration: 2, cycleTime: 0.5, resolution: 0.45 },
  bacteria: { duration: 45, doublingTime: 8 },
  doublet: { duration: 3 },
  'openvt-monolayer': { maxCells: 500 },
  ...Object.fromEntries(
    ['crypt', 'inhibition', 'morphogen', 'sorting'].map((name) => [`osborne-${name}`, { duration: 12 }]),
  ),
  't-cells': { share: 0.2 },
  macrophages: { share: 0.15 },
  tension: { size: [144, 96, 8], steps: 2 },
  'grid-resolution': { size: [192, 128], steps: 2 },
  'grid-reset': { steps: 4 },
  'stiffness-sensitivity': { size: [144, 96], steps: 2 },
};

const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

async function runBriefly(model, params, out) {
  const [began, control] = [process.cpuUsage(), new AbortController()];
  const onProgress = () => process.cpuUsage(began).user > 1e6 * MOST_SECONDS && control.abort();
  try {
    await runScenario(model, { params, seed: 1, threads: 1, frames: 24, out, signal: control.signal, onProgress });
  } catch (error) {
    if (!control.signal.aborted) throw error;
  }
}

async function draw(name) {
  const { base, prepare, presets, opening } = scenarios[name];
  const [{ look, share = 1, ...changes }, out] = [MOMENTS[name] ?? {}, inProject(`runs/gallery/${name}`)];
  const model = base ?? scenarios[name];
  const params = { ...(prepare ? prepare({}, 1).shown : presets?.[opening]), ...changes };
  if (!existsSync(`${out}/run.json`)) await runBriefly(model, params, out);
  const { recording, sourceAt } = await openMoments((path) => readFileSync(`${out}/${path}`));
  const { view, units } = recording.run;
  const hints = typeof model.view === 'function' ? model.view(recording.run.params) : model.view;
  const chosen = over({ labels: view.labels, ...hints }, { theme: 'light', ...look });
  const scene = composeScene(await sourceAt(Math.round(share * (recording.times.length - 1))), chosen, units);
  const { svg } = figureOf([scene], { ...SIZE, legends: null, density: 3 });
  await sharp(Buffer.from(svg), { density: DENSITY })
    .webp({ quality: 78 })
    .toFile(inProject(`apps/studio/public/gallery/${name}.webp`));
}

const named = process.argv.slice(2).map((name) => checkChoice('scenario', name, Object.keys(scenarios)));
for (const name of named.length > 0 ? named : Object.keys(scenarios)) {
  const began = process.cpuUsage();
  try {
    await draw(name);
    console.log(`${name}: ${(process.cpuUsage(began).user / 1e6).toFixed(1)} s of CPU`);
  } catch (error) {
    console.error(`${name}: ${error.message}`);
    process.exitCode = 1;
  }
}
