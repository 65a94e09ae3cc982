// Deformable cells: each is a closed mesh with a liquid cortex under tension, a logarithmic law of volume, and adhesion
// that lowers the tension where cells touch. forces.ts has the energy. The model follows SimuCell3D, with another law of
// contact: Runser, Vetter and Iber 2024, https://doi.org/10.1038/s43588-024-00620-9

import { Cell } from '../../../components/cell.ts';
import { Drag } from '../../../components/motion.ts';
import { CortexFace, CortexVertex, Deformable, Vertex } from '../../../components/shapes.ts';
import {
  AXES,
  brief,
  confine,
  type Entity,
  InputError,
  type OptionsOf,
  type ParamValues,
  param,
  plugin,
  type Simulation,
  type StepLimit,
} from '../../../src/engine.ts';
import { extremeOf } from '../../cells/cell-types.ts';
import { cells } from '../../cells/cells.ts';
import { adoptCells, leastDrag, limitFor } from '../adopt.ts';
import { cornersOf } from '../faces.ts';
import { addWallReaction, Centroid, followPins, forMovedCells, pinTest, RADIUS, untilRestored } from '../outline.ts';
import { setShape } from '../shape.ts';
import { divide, meshNewcomers } from './births.ts';
import { Cortices } from './cortices.ts';
import { addCortexForces, visitContacts } from './forces.ts';
import { type ContactLaw, Packing } from './packing.ts';
import { LONG, remesh, SHORT, VERY_SHORT } from './remesh.ts';

const OPTIONS = {
  radius: RADIUS,
  tension: param.number({
    default: 0.1,
    above: 0,
    unit: 'force/length; in 2D force',
    about: 'gamma, which cells start with',
  }),
  adhesion: param.number({
    ...{ default: 0, min: 0, unit: 'as tension' },
    about: "W, the energy of a unit of contact, times the types' factor of adhesion. It is sound up to 0.75 gamma",
  }),
  bulkModulus: param.number({
    optional: true,
    above: 0,
    unit: 'force/area',
    about: 'K; by default 50 tension / radius',
  }),
  resolution: param.number({
    default: 0.3,
    min: 0.02,
    max: 0.6,
    unit: 'radii',
    about: 'L, the target length of an edge',
  }),
  repulsion: param.number({ default: 20, min: 1, unit: 'tension/L^2', about: 'k, the stiffness of a unit of contact' }),
};

type Options = ParamValues<typeof OPTIONS>;

/** As a share of the tension. Among more than two cells, stronger adhesion can crush triangles into slivers. */
const SOUND_ADHESION = 0.75;
/** The steps from one remeshing to the next: for meshes that are a little off, and for those that are far off. */
const [ROUTINE, URGENT] = [40, 4];
/** For each of the two: the shortest and the longest edge, in target lengths, and the least cosine of an angle. */
const [OFF, FAR_OFF] = [
  [SHORT, LONG, -0.25],
  [VERY_SHORT, 1.9, -0.75],
];
const SWEEPS = 3;

function lawOf(
  sim: Simulation,
  { radius, tension, adhesion, resolution, repulsion }: Options,
): ContactLaw & { stiffness: number } {
  const [length, factors] = [resolution * radius, cells.optionsIn(sim)?.types?.adhesion ?? [[1]]];
  const table = factors.map((row) => row.map((factor) => factor * adhesion));
  return { length, range: length / 2, adhesion: table, stiffness: (repulsion * tension) / (length * length) };
}

/** With the drag zeta of a unit of area, dt = 2 zeta / (6 gamma / L^2 + 3 K / R + 2 max(k, 12 W / c^2)), and half is advised. */
function cortexStep(sim: Simulation, options: Options): StepLimit | undefined {
  const [{ length, range, adhesion, stiffness }, { dimensions }] = [lawOf(sim, options), sim.space];
  const most = (field: string): number => extremeOf(sim, Deformable, field, Math.max);
  const [radius, energy] = [most('radius'), Math.max(...adhesion.flat())];
  const tension = most('cortexTension') + Math.max(extremeOf(sim, CortexFace, 'extraTension', Math.max), 0);
  const contact = 2 * Math.max(stiffness, (12 * energy) / range ** 2);
  const rate = (2 * dimensions * tension) / length ** 2 + (dimensions * most('bulkModulus')) / radius + contact;
  const area = dimensions === 2 ? 2 * Math.PI * radius : 4 * Math.PI * radius * radius;
  const advised = leastDrag(sim, Cell) / (area * rate);
  return limitFor(sim, advised, 2 * advised, 'the deformable cells');
}

function checkAdhesion(sim: Simulation, options: Options): void {
  const share =
    Math.max(...lawOf(sim, options).adhesion.flat()) / extremeOf(sim, Deformable, 'cortexTension', Math.min);
  if (share >= 2)
    throw new InputError(
      `An adhesion of ${brief(share, 3)} times the tension leaves a contact no tension, so it would spread without end. ` +
        `Keep it under 2 times, and for a tissue under ${SOUND_ADHESION}.`,
    );
  if (share > (sim.count(Cell) > 2 ? SOUND_ADHESION : 1) * (1 + 1e-6))
    sim.warn(
      `The adhesion of deformable cells is over ${SOUND_ADHESION} times their tension, or for a doublet over 1 times. ` +
        'Their meshes can then be crushed where cells meet, and the results are not validated. Lower it.',
    );
}

/** Carries the vertices along with their cells, remeshes where that is due, and moves each cell to its centroid. */
function upkeep(sim: Simulation, cortices: () => Cortices, packing: Packing, length: number): () => void {
  const clock = sim.state('remeshing', { routine: 0, urgent: 0 });
  const { space } = sim;
  function remeshBeyond([shortest, longest, bluntest]: number[], isPinned: (vertex: Entity) => boolean): void {
    const { cells, bodies } = packing.data;
    for (let k = 0; k < packing.cellCount; k++) {
      const [least, greatest, cosine] = bodies.subarray(8 * k + 5, 8 * k + 8);
      if (least >= (shortest * length) ** 2 && greatest <= (longest * length) ** 2 && cosine >= bluntest) continue;
      const mesh = cortices().read(cells[k]);
      if (remesh(mesh, length, SWEEPS, (point) => isPinned(Math.abs(mesh.origins[point]))))
        cortices().write([[cells[k], mesh]], cells[k]);
    }
  }
  return () => {
    const { x, y, z } = sim.columns(Vertex);
    const isPinned = pinTest(sim);
    forMovedCells(sim, (cell, dx, dy, dz) => {
      for (const vertex of cortices().byCell.get(cell)?.vertices ?? []) {
        if (isPinned(vertex)) continue;
        x[vertex] = confine(x[vertex] + dx, space.x);
        y[vertex] = confine(y[vertex] + dy, space.y);
        z[vertex] = confine(z[vertex] + dz, space.z);
      }
    });
    packing.measure();
    if (sim.steps >= clock.urgent + URGENT) {
      const isRoutine = sim.steps >= clock.routine + ROUTINE;
      Object.assign(clock, { urgent: sim.steps }, isRoutine && { routine: sim.steps });
      remeshBeyond(isRoutine ? OFF : FAR_OFF, isPinned);
    }
    const [{ cells, bodies, firstVertex, slots }, now] = [packing.measure().data, sim.columns(Cell, Drag, Centroid)];
    const { drag, $centroidX, $centroidY, $centroidZ } = now;
    [
      [now.x, $centroidX],
      [now.y, $centroidY],
      [now.z, $centroidZ],
    ].forEach(([place, centroid], axis) => {
      for (let k = 0; k < packing.cellCount; k++)
        place[cells[k]] = centroid[cells[k]] = confine(bodies[8 * k + 2 + axis], space[AXES[axis]]);
    });
    for (let k = 0; k < packing.cellCount; k++) {
      const share = drag[cells[k]] / (firstVertex[k + 1] - firstVertex[k]);
      for (let vertex = firstVertex[k]; vertex < firstVertex[k + 1]; vertex++) drag[slots[vertex]] = share;
    }
  };
}

/**
 * Cells as closed meshes, for `cells({ shape })`: polygons in 2D, and surfaces of triangles in 3D. A spawned cell starts
 * as a sphere, flattened against its neighbours. Its `drag` is shared evenly among its vertices. Two cells meet at the
 * angle cos(theta) = 1 - adhesion / (2 tension). The defaults suit cells of diameter 1 that round up in a unit of time.
 *
 * @example
 * sim.use(cells({ shape: deformableCells({ tension: 0.1, adhesion: 0.05 }), integrator: 'euler' }));
 * for (const x of [-0.5, 0.5]) sim.spawn([Cell], { x });
 */
export const deformableCells = plugin({
  name: 'deformable-cells',
  stage: 'mechanics',
  options: OPTIONS,
  serves: [Deformable],
  needs: [cells],
  stepLimit(sim, options) {
    checkAdhesion(sim, options);
    return cortexStep(sim, options);
  },
  build(sim, options) {
    const { radius, tension, bulkModulus = (50 * tension) / radius } = options;
    const { pressure = false } = adoptCells(sim, 'deformableCells', Deformable, options, radius);
    const law = lawOf(sim, options);
    sim.require(Vertex, Drag);
    sim.register(CortexVertex, Centroid);
    sim.setDefaults(Deformable, { cortexTension: tension, bulkModulus });
    const cortices = untilRestored(sim, 'cortices', () => new Cortices(sim));
    const packing = new Packing(sim, cortices, law);
    setShape(sim, {
      divide: (mother, axis) => divide(cortices(), mother, axis && [axis.x, axis.y, axis.z], law.length),
      contacts: (visit) => visitContacts(packing, visit),
    });
    sim.onAdd(Cell, ({ entity }) => cortices().byCell.has(entity) || meshNewcomers(cortices(), law.length));
    sim.onRemove(Cell, ({ entity }) => cortices().byCell.has(entity) && cortices().write([], entity));
    sim.onRemove(CortexFace, ({ entity }) => {
      const cell = sim.get(cornersOf(sim, [entity])[0][0], 'vertexCell');
      if (cortices().byCell.get(cell)?.faces.includes(entity) && !sim.isDoomed(cell))
        throw new InputError(
          `The vertices and faces of cell ${sim.get(cell, 'id')} cannot go by themselves. Destroy the cell.`,
        );
    });
    followPins(
      sim,
      (cell) => cortices().byCell.get(cell)?.vertices ?? [],
      () => false,
    );
    addCortexForces(sim, packing, { ...law, hasPressure: pressure });
    addWallReaction(sim);
    sim.addSystem({ name: 'remeshing', phase: 'events', run: upkeep(sim, cortices, packing, law.length) });
  },
});

export type DeformableCellOptions = OptionsOf<typeof deformableCells>;
