import {
  Cell,
  cellDeath,
  cells,
  Growth,
  growth,
  inUnits,
  liquid,
  param,
  plugin,
  scenario,
  startScenario,
} from 'cytoforge';
import { requireUnits } from 'cytoforge/engine';
import { expect, onTestFinished, test } from 'vitest';
import { simulation } from '../support/simulation.ts';

const LAB = { length: 'µm', time: 'min', force: 'pN' };

test.each([
  [LAB, 2e-5, 'cm^2/s', 120_000],
  [LAB, 3, '1/h', 0.05],
  [LAB, 7, 'kPa', 7000],
  [LAB, 6, 'mPa s', 1e-4],
  [LAB, 1, 'kg/m³', 1e-18 / ((1e-12 * 3600) / 1e-6)],
  [{ length: 'um', force: 'nN', time: 'load' }, 520, 'Pa', 0.52],
  [{ length: 'mm', time: 'seconds', mass: 'mg' }, 1, 'Pa', 1000],
  [{ length: 'cell diameters', time: 'days' }, 36, 'h', 1.5],
])('in %j, %d %s is %d', (units, value, unit, expected) => {
  expect(inUnits({ units }, value, unit) / expected).toBeCloseTo(1, 12);
});

test('what cannot be converted is refused', () => {
  expect(() => inUnits({ units: { time: 'h' } }, 1, 'µm/s')).toThrow(/State them/);
  expect(() => inUnits({ units: LAB }, 1, 'mni')).toThrow(/Did you mean "min"/);
  expect(() => inUnits({ units: { ...LAB, mass: 'kg' } }, 1, 'Pa')).toThrow(/units disagree/);
  expect(() => requireUnits({ units: { length: 'mm' } }, 'It', { length: 'um' })).toThrow(/It gives length in um/);
  requireUnits({ units: LAB }, 'It', { length: 'um', force: 'pN' });
});

/** Two cells push apart and one grows, while a third dies. Gives the state after some hours. */
async function after(hours, units, force, size = 1) {
  const model = scenario({
    name: 'units',
    params: { duration: 0 },
    units,
    setup(sim) {
      for (const each of [cells({ force }), cellDeath(), growth()]) sim.use(each);
      sim.dt = inUnits(sim, 0.002, 'h');
      for (const x of [0, 0.6 * size]) sim.spawn([Cell], { x });
      sim.spawn([Cell, Growth], { y: 9 * size, radius: 0.3 * size, targetRadius: 0.5 * size });
      sim.schedule('apoptosis', 0, { entity: sim.spawn([Cell], { y: -9 * size }) });
    },
  });
  const { sim } = await startScenario(model, { seed: 1, threads: 1 });
  onTestFinished(() => sim.dispose());
  await sim.run(inUnits(sim, hours, 'h'));
  return [sim.get(2, 'x') / size, sim.get(3, 'radius') / size, sim.count(Cell)];
}

test("the built-in defaults follow the model's units", async () => {
  const near = (values) => values.map((value) => expect.closeTo(value, 9));
  for (const hours of [0.2, 8.1])
    expect(await after(hours, { time: 'min' })).toEqual(near(await after(hours, { time: 'h' })));
  const own = await after(0.02, { length: 'µm', time: 'min' }, 'physicell', 17);
  expect(await after(0.02, { length: 'mm', time: 'h' }, 'physicell', 0.017)).toEqual(near(own));

  const sim = await simulation({ units: { length: 'mm', time: 'ms', mass: 'g' } });
  sim.use(liquid({ spacing: 1, viscosity: 5 }));
  expect(liquid.optionsIn(sim)).toMatchObject({ density: 1e-3, viscosity: 5 });
});

test('one plugin serves two models in different units, and says when it cannot convert', async () => {
  const options = { halfLife: param.number({ default: 2, defaultIn: 'h', unit: 'time' }) };
  const drug = plugin({ name: 'drug', options, build() {} });
  const shared = drug();
  for (const [time, halfLife, warnings] of [
    ['min', 120, 0],
    ['d', 1 / 12, 0],
    [undefined, 2, 0],
    ['cycles', 2, 1],
  ]) {
    const sim = await simulation({ units: { time }, onWarning() {} });
    sim.use(shared);
    expect([drug.optionsIn(sim).halfLife, sim.warnings.length]).toEqual([expect.closeTo(halfLife, 12), warnings]);
  }
});

test('defaults in hours and in seconds are not mixed in silence', async () => {
  const sim = await simulation({ onWarning() {} });
  sim.use(cells());
  sim.use(liquid({ spacing: 0.3 }));
  expect(sim.warnings).toEqual([expect.stringMatching(/force of cells.*viscosity of liquid.*State the model's units/)]);
});
