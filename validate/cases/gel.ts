// Cells in a 3D gel, against closed forms and radial finite elements.

import { createSimulation, neoHookean, solid } from 'cytoforge';
import { brief } from 'cytoforge/engine';
import { loadCurve, tensileTest } from 'cytoforge/kits/specimen';
import { runScenario } from 'cytoforge/node';
import { absoluteCheck, type Check, type Experiment, relativeCheck } from '../experiment.ts';
import {
  bondedSphere,
  cavity,
  exactPressure,
  exactSphere,
  INFLATION,
  inflation,
  stoppingStretch,
} from '../gel/spheres.ts';

const SHELL = 'One stiff cell of radius a lies in a ball of gel of radius 4a, which is fixed on its surface.';
const percent = (ours: number, exact: number): string => `${brief(100 * (ours / exact - 1), 2)} %`;

async function smallStrain(): Promise<Experiment> {
  const exact = exactSphere(0.45);
  const found = [];
  for (const bricks of [2, 3, 5])
    found.push({ ...(await cavity({ bricks, poisson: 0.45 })), ...(await bondedSphere({ bricks, poisson: 0.45 })) });
  const [coarse, middling, fine] = found;
  const errors = (key: 'compliance' | 'stiffness'): string =>
    `${percent(coarse[key], exact[key])} and ${percent(middling[key], exact[key])}`;
  return {
    title: 'The elastic cavity and the bonded sphere',
    about:
      `${SHELL} The cell is anchored, and contracts or is moved by 0.2 % of its radius. Poisson's ratio is 0.45, and there are 5 bricks ` +
      `to the radius. With 2 and 3 bricks the cavity is off by ${errors('compliance')}, and the sphere by ${errors('stiffness')}.`,
    checks: [
      relativeCheck("Cavity: the wall's displacement, in P a / G", fine.compliance, exact.compliance, 0.03),
      relativeCheck("Cavity: the displacement at 2a, over the wall's", fine.decay, exact.decay, 0.03),
      relativeCheck('Bonded sphere: the force, in G a U', fine.stiffness, exact.stiffness, 0.03),
      absoluteCheck("The cell's force less the supports', over the force", fine.imbalance, 0, 1e-3),
    ],
  };
}

async function largeStrain(): Promise<Experiment> {
  const { poisson } = INFLATION;
  const runs = [];
  for (const bricks of [2, 3, 4])
    runs.push({ bricks, points: await inflation({ bricks, poisson }, [1.11, 1.22, 1.38, 1.54]) });
  const worst = runs.map(({ points }) =>
    Math.max(...points.map(({ stretch, pressure }) => Math.abs(pressure / exactPressure(stretch) - 1))),
  );
  const stretches = Array.from({ length: 21 }, (_, k) => 1 + k / 40);
  return {
    title: 'Pressure against stretch',
    about:
      `${SHELL} The cell swells, and touches the gel by contact alone. The reference is the same law, with a bulk modulus of 10 G, ` +
      `on 200 radial finite elements, interpolated to the stretch that the cavity has. With 2, 3 and 4 bricks to the radius the worst errors are ${worst.map((error) => `${brief(100 * error, 2)} %`).join(', ')}. ` +
      'In the last row, the cell grows for as long as the pressure on it is below that of a stretch of 1.2, with 3 bricks to its radius.',
    checks: [
      ...runs[2].points.map(({ stretch, pressure }) =>
        relativeCheck(`P / G at a stretch of ${brief(stretch, 3)}`, pressure, exactPressure(stretch), 0.1),
      ),
      absoluteCheck('The worst error with 4 bricks, over that with 2', worst[2] / worst[0], 0, 1),
      relativeCheck(
        'Stretch less 1 at which growth stops',
        (await stoppingStretch({ bricks: 3, poisson }, INFLATION.pressure[2])) - 1,
        0.2,
        0.1,
      ),
    ],
    plots: [
      {
        ...{ title: 'Pressure in a swelling cavity', xLabel: 'stretch', yLabel: 'P / G' },
        curves: [
          { name: 'reference', x: stretches, y: stretches.map(exactPressure) },
          ...runs.map(({ bricks, points }) => ({
            name: `${bricks} bricks`,
            x: points.map(({ stretch }) => stretch),
            y: points.map(({ pressure }) => pressure),
            style: 'points' as const,
          })),
        ],
      },
    ],
  };
}

/** The force that stretches a unit cube with clamped ends by 2 %, at a Poisson's ratio of 0.49. */
async function cubeForce(bricks: number, antiLocking: boolean): Promise<number> {
  const [sim, side] = [await createSimulation({ seed: 1, backend: 'wasm' }), 2 * bricks];
  const phases = {
    size: [side, side, side],
    voxelSize: [1 / side, 1 / side, 1 / side],
    values: new Uint8Array(side ** 3),
  } as const;
  sim.use(
    solid({
      phases,
      materials: [neoHookean({ shear: 1, bulk: 2.98 / 0.06 })],
      pointsPerCell: [2, 2, 2],
      antiLocking,
      tolerance: 1e-5,
    }),
  );
  sim.use(tensileTest({ strain: 0.02, steps: 1 }));
  await sim.run(1);
  const force = loadCurve(sim).force[1];
  sim.dispose();
  return force;
}

async function locking(): Promise<Experiment> {
  const [fine, cured, locked] = [await cubeForce(40, true), await cubeForce(10, true), await cubeForce(10, false)];
  return {
    title: "Locking at a Poisson's ratio of 0.49",
    about: `A cube with clamped ends is stretched by 2 %. The reference has 40 cells along each side. Without \`antiLocking\`, 10 cells are off by ${percent(locked, fine)}.`,
    checks: [relativeCheck('Force with 10 cells along each side, in G L²', cured, fine, 0.03)],
  };
}

async function spheroid(): Promise<Experiment> {
  const run = async (params: Record<string, number>) =>
    (await runScenario('spheroid-in-gel', { params, seed: 1, threads: 1, onWarning() {} })).results as Record<
      string,
      number
    >;
  const [plain, stiff, invading] = [
    await run({}),
    await run({ shearModulus: 2000, duration: 120 }),
    await run({ protease: 1, duration: 36 }),
  ];
  const checks = (found: Record<string, number>, shear: number): Check[] => [
    relativeCheck(`G = ${shear} Pa: the pressure at the end (Pa), against stopPressure`, found.pressure, 1000, 0.1),
    relativeCheck(
      `G = ${shear} Pa: that pressure (Pa), against the reference at its stretch of ${brief(found.stretch, 3)}`,
      found.pressure,
      shear * exactPressure(found.stretch),
      0.1,
    ),
    absoluteCheck(`G = ${shear} Pa: cells that have invaded`, found.invaded, 0, 0),
  ];
  return {
    title: 'A spheroid stops growing',
    about:
      `\`spheroid-in-gel\` with its defaults, and with a gel twice as stiff. It ends with ${plain.cells} and ${stiff.cells} cells, after ${plain.solves} and ${stiff.solves} solves. ` +
      'The reference is the curve above, although this gel is a cube 6.5 first radii wide and not a ball 8 wide. ' +
      `With \`protease=1\`, ${invading.invaded} cells have invaded after 36 h, to a depth of ${brief(invading.depth, 2)} µm.`,
    checks: [
      ...checks(plain, 1000),
      ...checks(stiff, 2000),
      {
        quantity: 'With protease: cells that have invaded',
        reference: 'some',
        ours: invading.invaded,
        error: Number(invading.invaded === 0),
        tolerance: 0,
      },
    ],
  };
}

export default async function* gel(): AsyncIterable<Experiment> {
  for (const experiment of [smallStrain, largeStrain, locking, spheroid]) yield experiment();
}
