import {
  Cell,
  Deformable,
  deformableCells,
  honeycomb,
  Polarised,
  polarity,
  Rod,
  rods,
  VertexCell,
  vertexCells,
  waiting,
} from 'cytoforge';
import { valuesOf } from '../../support/simulation.ts';

const COLONY = { box: [7.3, 6.1], motion: 'overdamped' };
const onCells = (part, values) => ({ base: [Cell], make: (u) => ({ part, values: values(u) }) });
const clump = (spacing) => (_, u) =>
  honeycomb(1, spacing).map(({ x, y }, k) => u.give(3.4 + x + 0.03 * k, 2.9 + y - 0.011 * k * k));
const shaped = (u, shape, more) => u.cells({ force: undefined, shape, ...more });

export default {
  'vertex cells': {
    ...COLONY,
    dt: 0.02,
    duration: 0.3,
    covers: ['vertexCells'],
    subject: onCells(VertexCell, () => ({ shapeIndex: 3.3 })),
    use: (u) => [
      shaped(
        u,
        vertexCells({
          radius: 0.52 * u.L,
          areaStiffness: 7 / (u.L * u.L * u.T),
          contractility: 0.4 / u.T,
          lineTension: (0.13 * u.L) / u.T,
        }),
        { cycle: waiting.uniform(0.2 * u.T, 0.5 * u.T) },
      ),
    ],
    populate: clump(0.93),
    measure: (sim, u) => valuesOf(sim, VertexCell, 'cellArea').map((area) => area / u.L ** 2),
  },
  'deformable cells': {
    ...COLONY,
    dt: 0.004,
    duration: 0.06,
    covers: ['deformableCells'],
    subject: onCells(Deformable, (u) => ({ cortexTension: (0.09 * u.L) / u.T })),
    use: (u) => [
      shaped(
        u,
        deformableCells({
          radius: 0.52 * u.L,
          tension: (0.07 * u.L) / u.T,
          adhesion: (0.04 * u.L) / u.T,
          resolution: 0.45,
        }),
        {
          cycle: waiting.uniform(0.04 * u.T, 0.2 * u.T),
        },
      ),
    ],
    populate: clump(1.01),
    measure: (sim, u) => valuesOf(sim, Deformable, 'cellVolume').map((area) => area / u.L ** 2),
  },
  rods: {
    ...COLONY,
    dt: 0.01,
    duration: 0.2,
    covers: ['rods'],
    subject: onCells(Rod, (u) => ({ rodLength: 1.3 * u.L })),
    use: (u) => [
      shaped(u, rods({ width: 0.61 * u.L, stiffness: 9 / u.T, adhesion: (0.2 * u.L) / u.T }), {
        cycle: waiting.uniform(0.11 * u.T, 0.4 * u.T),
      }),
    ],
    populate: (_, u) =>
      [0, 1, 2, 3].map((k) =>
        u.give(3.1 + 0.2 * k, 2.2 + 0.58 * k, { axisX: Math.cos(0.13 * k), axisY: Math.sin(0.13 * k) }),
      ),
    measure: (sim) => valuesOf(sim, Rod, 'axisY'),
  },
  polarity: {
    ...COLONY,
    dt: 0.02,
    duration: 0.3,
    covers: ['polarity'],
    subject: onCells(Polarised, (u) => ({
      sheetStiffness: (0.7 * u.L * u.L) / u.T,
      wedgeAngle: 0.3,
      turnDrag: 0.9 * u.L * u.L,
    })),
    use: (u) => [u.cells({ cycle: waiting.uniform(0.21 * u.T, 0.9 * u.T) }), polarity()],
    populate: (_, u) => [0, 1, 2, 3].map((k) => u.give(2.1 + 0.85 * k, 2.9 + 0.07 * k * k, { axisX: 0.6, axisY: 0.8 })),
    measure: (sim) => valuesOf(sim, Polarised, 'axisX'),
  },
};
