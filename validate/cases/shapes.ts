import { absoluteCheck, type Check, type Experiment, relativeCheck, type Validation } from '../experiment.ts';
import {
  freeHoneycomb,
  outcomeOf,
  polarisedPair,
  rodLoads,
  shearModulus,
  squeezedCell,
  strainedHoneycomb,
} from '../shapes/closed-forms.ts';

const worst = (found: readonly number[], exact: readonly number[]): number =>
  Math.max(...found.map((value, k) => Math.abs(value - exact[k])));

async function turning(): Promise<Experiment> {
  const pairs: [string, number[], number, number[]][] = [
    ['upright', [0.6, 1.9], Math.PI / 2, [-0.06, 0]],
    ['at 45 degrees', [0.6 + Math.SQRT1_2, 0.9 + Math.SQRT1_2], Math.PI / 4, [-0.06, -0.1 * Math.SQRT1_2]],
    ['parallel', [0.5, 0.9], 0, [-0.025, -0.025]],
  ];
  const checks: Check[] = [];
  for (const [name, centre, angle, [onA, onB]] of pairs) {
    const error = worst((await rodLoads(centre, angle)).flat(), [0, -0.1, onA, 0, 0.1, onB]);
    checks.push(absoluteCheck(`Second rod ${name}: greatest error of a force or torque`, error, 0, 1e-6));
  }
  const { axis } = await polarisedPair([1, 0, 1], [1, 0, 0], 1);
  const degrees = (slope: number): number => (180 * Math.atan(slope)) / Math.PI;
  checks.push(
    relativeCheck(
      'Tilt of a polarised cell at k t = 1, in degrees',
      degrees(axis[0] / axis[2]),
      degrees(Math.exp(-1)),
      1e-4,
    ),
  );
  return {
    title: 'Rods and polarity',
    about:
      'Two rods with axes of 2, radii of 0.5 and a stiffness of 1 overlap by 0.1, and the references are the moments of that ' +
      'force. A polarised cell that is held beside another starts at 45 degrees, and its tilt obeys tan a = tan a0 exp(-k t).',
    checks,
  };
}

async function honeycombs(): Promise<Experiment> {
  const checks: Check[] = [];
  for (const [lineTension, contractility, side, energy, modulus] of [
    [0.12, 0.04, 0.470727, 0.419021, 0.212155],
    [0, 0.1, 0.343851, 0.45282, 0.34641],
    [-0.6, 0.1, 0.587518, -0.430888, 0.0516019],
  ]) {
    const [law, name] = [
      { lineTension, contractility, shapeIndex: 0 },
      `Free, Lambda ${lineTension}, Gamma ${contractility}`,
    ];
    const free = await freeHoneycomb(law);
    checks.push(
      relativeCheck(`${name}: side`, free.side, side, 1e-5),
      relativeCheck(`${name}: energy`, free.energy, energy, 1e-5),
      relativeCheck(`${name}: shear modulus`, await shearModulus(law, free.side), modulus, 1e-4),
    );
  }
  const side = Math.sqrt(2 / Math.sqrt(27));
  for (const [shapeIndex, energy, modulus] of [
    [3, 0.260945, 0.672287],
    [3.5, 0.0247352, 0.206985],
    [3.7, 0.000251316, 0.0208636],
  ]) {
    const law = { lineTension: 0, contractility: 1, shapeIndex };
    checks.push(
      relativeCheck(`Periodic, p0 ${shapeIndex}: energy`, await strainedHoneycomb(law, side, 0, 1), energy, 1e-5),
      relativeCheck(`Periodic, p0 ${shapeIndex}: shear modulus`, await shearModulus(law, side, 50), modulus, 1e-3),
    );
  }
  return {
    title: 'The honeycomb of the vertex model',
    about:
      'With K = A0 = 1, the references are the closed forms for regular hexagons of side l: the energy of a cell, and the shear ' +
      'modulus T / (2 sqrt(3) l) for the tension T of an edge. Ours comes from the energies of a periodic sheet that has relaxed ' +
      'under pure shears of 0.001 and -0.001, so it includes a term in the square of that strain.',
    checks,
  };
}

async function cortices(): Promise<Experiment> {
  const checks: Check[] = [];
  for (const dimensions of [3, 2] as const)
    checks.push(
      relativeCheck(
        `${dimensions}D, free: pressure over Laplace's`,
        (await squeezedCell(dimensions, 2, 1)).pressure,
        1,
        0.005,
      ),
    );
  for (const [dimensions, adhesion] of [
    [3, 0.2],
    [3, 0.5],
    [3, 0.75],
    [3, 1],
    [2, 0.2],
    [2, 0.5],
    [2, 1],
  ]) {
    const [{ results }, name] = [
      await outcomeOf('doublet', { adhesion, dimensions }),
      `${dimensions}D doublet, W / gamma ${adhesion}`,
    ];
    checks.push(
      relativeCheck(`${name}: distance`, results.distance, results.exactDistance, 0.03),
      relativeCheck(`${name}: pressure`, results.pressure, results.exactPressure, 0.02),
    );
  }
  for (const [dimensions, gap, force] of [
    [3, 0.8, 0.8177],
    [3, 0.7, 1.64732],
    [3, 0.6, 2.99581],
    [3, 0.5, 5.31762],
    [2, 0.7, 1.63491],
    [2, 0.5, 4.71239],
  ] as const)
    checks.push(
      relativeCheck(
        `${dimensions}D, plates ${gap} diameters apart: force`,
        (await squeezedCell(dimensions, gap, 4)).force,
        force,
        0.03,
      ),
    );
  return {
    title: 'Deformable cells',
    about:
      'All are at the default resolution, which is 162 vertices in 3D and 21 in 2D, with the radius taken from the volume. The ' +
      'references of the doublet are those of two spherical caps. Those of the plates are quadratures of the Young-Laplace ' +
      'equation in 3D, and a closed form in 2D, in units of the tension and the radius.',
    checks,
  };
}

export default (async function* () {
  for (const experiment of [turning, honeycombs, cortices]) yield await experiment();
} satisfies Validation);
