import {
  Anchored,
  addBody,
  Cell,
  cells,
  fields,
  fillMatrix,
  gel,
  gelDigestion,
  gelSummary,
  matrix,
  RigidBody,
  substance,
  Turning,
} from 'cytoforge';
import { deformableCells } from '../../../systems/shapes/index.ts';

const proteaseOf = ({ L, T }) =>
  substance('protease', { diffusion: (0.4 * L * L) / T, initial: 0.7, tolerance: 1e-11 });

export default {
  'a deformable cell in a matrix': {
    covers: ['matrix'],
    ...{ dt: 0.004, duration: 0.02, rounding: 1e-6 },
    use: ({ L, T }) => [
      cells({ shape: deformableCells({ radius: 3.1 * L, tension: (5 * L) / T }), drag: 23 }),
      matrix({ spacing: L, viscosity: 1.3, youngModulus: 23 / T, poisson: 0.2, tolerance: 1e-11 }),
    ],
    populate(sim, { L, T, at }) {
      sim.spawn([Cell, RigidBody], { ...at(0.2, 0.1), loadX: (70 * L) / T, loadY: (20 * L) / T });
      fillMatrix(sim, { x: [-6 * L, 6 * L], y: [-6 * L, 6 * L] });
    },
  },
  'cells and a turning body in a Maxwell matrix': {
    covers: ['matrix'],
    ...{ dt: 0.02, duration: 0.08, rounding: 1e-6 },
    use: (u) => [
      u.cells(),
      matrix({
        spacing: u.L,
        viscosity: 1.3,
        youngModulus: 2.3 / u.T,
        poisson: 0.2,
        relaxationTime: 0.3 * u.T,
        tolerance: 1e-11,
      }),
    ],
    populate(sim, { L, T, at }) {
      const polygon = [
        [-1.9, -0.8],
        [2.1, -0.6],
        [0.1, 1.3],
      ].map((corner) => corner.map((part) => part * L));
      addBody(sim, { centre: at(4.1, 6.2), polygon, velocity: [0, 0], torque: (30 * L * L) / T });
      for (const x of [10.1, 12.2]) sim.spawn([Cell, RigidBody], { ...at(x, 5.9), radius: 1.5 * L });
      fillMatrix(sim, { x: [0, 16 * L], y: [2 * L, 10 * L] });
    },
    measure: (sim) => [sim.get(sim.query(Turning)[0], 'bodyAngle')],
  },
  'cells in a gel': {
    covers: ['gel', 'gelDigestion'],
    // Newton's method ends at a tolerance, and solves in single precision on the way.
    ...{ dt: 0.02, duration: 0.08, rounding: 1e-5, motion: 'overdamped' },
    subject: {
      base: [Cell],
      make: () => ({
        part: Anchored,
        values: { contraction: 0.2, contractionX: 0.6, contractionY: 0.8, anchorReach: 0.17 },
      }),
    },
    use(u) {
      const { L, T } = u;
      const [x, y] = [
        [-1.9 * L, 2.3 * L],
        [-1.7 * L, 1.9 * L],
      ];
      const protease = proteaseOf(u);
      return [
        u.cells(),
        // A 2D gel is one unit thick, so its modulus is a stiffness.
        gel({ shearModulus: 0.21 / T, spacing: 0.6 * L, x, y, every: 0.04 * T, tolerance: 1e-9 }),
        fields({ substances: [protease], spacing: 0.6 * L, x, y }),
        gelDigestion({ protease, rate: 3 / T }),
      ];
    },
    populate(sim, u) {
      u.give(0.03, 0.11);
      sim.spawn([Cell], u.at(0.61, 0.23));
    },
    measure(sim, { L }) {
      const { cavityVolume, digestedVolume } = gelSummary(sim);
      return [cavityVolume / L ** 2, digestedVolume / L ** 2];
    },
  },
};
