// Bodies that turn, Maxwell relaxation and deformable cells, in the 2D matrix.

import { brief } from 'cytoforge/engine';
import { absoluteCheck, type Experiment, relativeCheck } from '../experiment.ts';
import { couette, crawl, creep, exactCreep, relaxation, TAU } from '../gel/matrix-cases.ts';

const percent = (ratio: number): string => `${brief(100 * (ratio - 1), 2)} %`;

async function turning(): Promise<Experiment> {
  const [fluid, solid] = [[] as number[], [] as number[]];
  for (const radius of [4, 8, 16]) {
    fluid.push(await couette(radius, 'fluid'));
    solid.push(await couette(radius, 'solid'));
  }
  return {
    title: 'A disc turns in a fixed ring',
    about:
      'A torque T acts on a disc of radius a within a ring of radius b = 3a. A fluid lets it turn at T (b² − a²) / (4π μ a² b²), and a solid ' +
      `by that angle with G for μ. The radius is 16 spacings. With 4 and 8, the fluid is off by ${percent(fluid[0])} and ${percent(fluid[1])}, and the solid by ${percent(solid[0])} and ${percent(solid[1])}.`,
    checks: [
      relativeCheck('Fluid: rate of turning, over the closed form', fluid[2], 1, 0.03),
      { ...relativeCheck('Solid: angle, over the closed form', solid[2], 1, 0.03), isExplained: true },
    ],
    notReproduced:
      'Intact solid next to a wall is too soft, by an amount that falls with the spacing. A disc that is pushed shows the same error.',
  };
}

async function maxwell(): Promise<Experiment> {
  const times = [0.25, 0.5, 1, 2, 3].map((share) => share * TAU);
  const [stresses, compliances] = [await relaxation(80, times), await creep(80, times)];
  const [x, exact] = [times.map((time) => time / TAU), times.map((time) => Math.exp(-time / TAU))];
  const coarse = (await creep(20, [TAU]))[0] / exactCreep(TAU);
  return {
    title: 'Maxwell relaxation and creep',
    about:
      'A layer 80 spacings thick lies between two plates. Sheared quickly and then held, its stress should be G γ exp(−t/τ). Under a body force along the plates, ' +
      'its compliance should be that of a Maxwell element beside the dashpot μ: J = t/(Gτ + μ) + (s²/G)(1 − exp(−G t/(s μ))), with s = Gτ/(Gτ + μ). ' +
      `Here Gτ = 20 μ. The error comes from the walls, and with 20 spacings the creep at τ is off by ${percent(coarse)}.`,
    checks: [0, 2, 4].flatMap((k) => [
      relativeCheck(`Stress over G γ at ${x[k]} τ`, stresses[k], exact[k], 0.03),
      relativeCheck(`G J at ${x[k]} τ`, compliances[k], exactCreep(times[k]), 0.03),
    ]),
    plots: [
      {
        ...{ title: 'Relaxation and creep', xLabel: 't / τ', yLabel: 'stress / G γ, and G J' },
        curves: [
          { name: 'relaxation', x, y: stresses, style: 'points' },
          { name: 'exp(−t/τ)', x, y: exact },
          { name: 'creep', x, y: compliances, style: 'points' },
          { name: 'closed form', x, y: times.map(exactCreep) },
        ],
      },
    ],
  };
}

async function polygon(): Promise<Experiment> {
  const times = [1, 2, 4, 6, 8, 10];
  const [digesting, stuck] = [
    await crawl({ tension: 8, rate: 10, length: 24 }, times),
    await crawl({ tension: 8, rate: 0, length: 24 }, times),
  ];
  const speed = (samples: typeof stuck): number => (samples[5].x - samples[4].x) / 2;
  return {
    title: 'A deformable cell migrates',
    about:
      'A polygon cell of radius 4 spacings pushes itself with a force of 60, from a degraded pocket of twice its radius. There is no reference for its speed, ' +
      `which ends at ${brief(speed(digesting), 2)} spacings in unit time if it degrades the matrix. The checks are of its balance and of the control.`,
    checks: [
      relativeCheck('Without degradation: the force of the matrix at the end', stuck[5].matrixForceX, -60, 0.03),
      absoluteCheck('Its last speed without degradation, over that with it', speed(stuck) / speed(digesting), 0, 0.2),
    ],
    plots: [
      {
        ...{ title: 'Travel of a deformable cell', xLabel: 'time', yLabel: 'distance (spacings)' },
        curves: [
          { name: 'degrading', x: times, y: digesting.map(({ x }) => x) },
          { name: 'control', x: times, y: stuck.map(({ x }) => x) },
        ],
      },
    ],
  };
}

export default async function* couplings(): AsyncIterable<Experiment> {
  for (const experiment of [turning, maxwell, polygon]) yield experiment();
}
