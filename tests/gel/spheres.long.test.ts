// The gel in 3D, on grids that are quick. `npm run validate -- gel` has finer ones.

import { startScenario } from 'cytoforge';
import { expect, onTestFinished, test } from 'vitest';
import gelScenarios from '../../scenarios/gel/index.ts';
import { crawl } from '../../validate/gel/matrix-cases.ts';
import { bondedSphere, exactPressure, exactSphere, INFLATION, inflation } from '../../validate/gel/spheres.ts';
import { makeTiff } from '../images/make-tiff.ts';
import { expectNear } from '../solid/specimens.ts';

async function finished(name, params, options = {}) {
  const run = await startScenario(
    gelScenarios.find((each) => each.name === name),
    { params, seed: 1, threads: 1, onWarning() {}, ...options },
  );
  onTestFinished(() => run.sim.dispose());
  await run.sim.runUntil(run.duration);
  return await run.results();
}

test('a bonded sphere needs the force of the closed form, and the supports bear it', async () => {
  const { stiffness, imbalance } = await bondedSphere({ bricks: 3, poisson: 0.45 });
  expectNear(stiffness, exactSphere(0.45).stiffness, 0.03);
  expect(imbalance).toBeLessThan(1e-3);
});

test('pressure follows stretch', async () => {
  for (const { stretch, pressure } of await inflation({ bricks: 3, poisson: INFLATION.poisson }, [1.2, 1.5]))
    expectNear(pressure, exactPressure(stretch), 0.1);
});

test('a stiffer gel holds a smaller spheroid, which invades only with protease', async () => {
  const small = { width: 160, startRadius: 26, leaders: 2, doublingTime: 6, duration: 24 };
  const [soft, stiff] = [
    await finished('spheroid-in-gel', small),
    await finished('spheroid-in-gel', { ...small, shearModulus: 4000 }),
  ];
  expect(stiff.stretch - 1).toBeLessThan(0.5 * (soft.stretch - 1));
  expect([soft.invaded, stiff.invaded]).toEqual([0, 0]);
  expect((await finished('spheroid-in-gel', { ...small, protease: 1, duration: 12 })).invaded).toBeGreaterThan(0);
});

test('a deformable cell gets on only by degrading the matrix', async () => {
  const lastMove = async (rate) => {
    const [before, after] = await crawl({ tension: 8, rate, length: 18 }, [4, 5]);
    return after.x - before.x;
  };
  expect(await lastMove(10)).toBeGreaterThan(2 * (await lastMove(0)));
});

test('a gel from a stack is stiffer where the stack is bright', async () => {
  const pulled = async (bright) => {
    const layers = Array.from({ length: 16 }, () => new Uint8Array(256).map((_, at) => (at % 16 >= bright ? 200 : 9)));
    const params = { image: 'a.tif', voxelSize: [3, 3, 3], spacing: 6, low: 100, ratio: 5, shape: 'even' };
    return finished('contracting-cell', params, { readFile: () => makeTiff(layers, 16) });
  };
  const [uniform, half] = [await pulled(16), await pulled(8)];
  const cube = await finished('contracting-cell', { width: 48, spacing: 6, shape: 'even' });
  expectNear(uniform.strainEnergy, cube.strainEnergy, 1e-3);
  expectNear(uniform.pullAlongX, uniform.pullAlongY, 1e-3);
  // Between the harmonic and the arithmetic mean of the two moduli.
  expect(half.strainEnergy / uniform.strainEnergy).toBeGreaterThan(5 / 3);
  expect(half.strainEnergy / uniform.strainEnergy).toBeLessThan(3);
});
