// One contender of race.ts. It runs a scenario of the build in a given folder, some steps at each message.

import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';

const { folder, scenario, threads, params, precision } = JSON.parse(process.argv[2]);
const load = (name) => import(pathToFileURL(`${folder}/dist/${name}.js`).href);
const [{ startScenario }, { scenarios }] = [await load('index'), await load('scenarios')];
const options = {
  seed: 1,
  backend: 'wasm',
  threads,
  precision,
  params,
  readFile: (path) => readFileSync(path),
  onWarning() {},
};
const { sim, duration } = await startScenario(scenarios[scenario], options);
const result = { seconds: 0, steps: 0, entities: 0, peakBytes: 0, isOver: false };

process.on('message', async (steps) => {
  const [start, last] = [performance.now(), sim.steps + steps];
  await sim.runUntil(duration, { pauseWhen: () => sim.steps >= last });
  result.seconds += (performance.now() - start) / 1000;
  result.isOver = sim.steps < last;
  process.send({
    ...result,
    steps: sim.steps,
    entities: sim.count(),
    peakBytes: 1024 * process.resourceUsage().maxRSS,
  });
});
process.on('disconnect', () => sim.dispose());
process.send(result);
