// Liquid carries substances. Each particle is a cube one spacing wide, and the velocity through a voxel's face is the mean
// over what lies within half a voxel of that face. In a channel this gives Taylor-Aris dispersion
// (Aris 1956, doi:10.1098/rspa.1956.0065). Substances do not act on the liquid.

import { Liquid } from '../../components/liquid.ts';
import { Position, Velocity } from '../../components/motion.ts';
import {
  checkVector,
  type OptionsOf,
  type Point,
  param,
  plugin,
  type Simulation,
  type Vector,
  type VectorLike,
} from '../../src/engine.ts';
import { fields } from '../fields/fields.ts';
import { Flow } from '../fields/flow.ts';
import { type Grid, nodeCentre, strideOf } from '../fields/grid.ts';
import { checkInUse } from '../fields/readings.ts';
import { checkSharedPeriod, SUBSTANCES } from '../fields/substance.ts';
import { transfersOf } from '../fields/transfers.ts';
import { liquid } from '../liquid/liquid.ts';
import { roundStep } from '../motion/motion.ts';
import { isFunction } from '../options.ts';

type VelocityField = (at: Vector, time: number) => VectorLike;

/** The run warns if the projection changes the flow by more than this share, or more than this share of faces is dry. */
const [MOST_CHANGE, MOST_DRY] = [0.3, 0.05];
/** Particles at rest jitter, so their flow is judged only if it moves this share of a voxel in a step of the liquid. */
const LEAST_JUDGED = 0.01;

/** Whether a node's upper face is within the grid and the region. */
const hasFace = ({ voxels }: Flow, node: number, axis: number): boolean =>
  voxels.isOpen[node] > 0 && voxels.beside(node, axis, 1) >= 0;

function sampleField(sim: Simulation, flow: Flow, field: VelocityField, time: number): void {
  const { grid, nodes } = flow.voxels;
  const at = ([x, y, z]: Point): Point => checkVector('the flow of advection', field({ x, y, z }, time), sim);
  for (const [axis, along] of flow.velocities.entries()) {
    for (const node of nodes) {
      const face = nodeCentre(grid, node).map((part, k) => (k === axis ? part + grid.spacing[k] / 2 : part));
      along[node] = hasFace(flow, node, axis) ? at(face as unknown as Point)[axis] : 0;
    }
  }
  for (const [k, { axis, side, point }] of flow.openings.entries()) flow.outward[k] = side * at(point)[axis];
}

/** The cells along one axis that a particle overlaps, as offsets among the nodes, and by how much. */
class Overlap {
  readonly offsets: number[] = [];
  readonly lengths: number[] = [];
  count = 0;

  /** A `shift` of 0.5 gives the cells that are centred on upper faces. */
  find(grid: Grid, axis: number, centre: number, width: number, shift: number): void {
    const size = grid.size[axis];
    const low = (centre - width / 2 - grid.min[axis]) / grid.spacing[axis] - shift;
    const high = low + width / grid.spacing[axis];
    this.count = 0;
    for (let cell = Math.floor(low); cell < high; cell++) {
      const index = grid.periodic[axis] ? cell - size * Math.floor(cell / size) : cell;
      if (index < 0 || index >= size) continue;
      this.offsets[this.count] = index * strideOf(grid, axis);
      this.lengths[this.count++] = Math.min(high, cell + 1) - Math.max(low, cell);
    }
  }
}

/** Gives the share of the open faces that no particle reaches. */
function sampleLiquid(sim: Simulation, flow: Flow, width: number, volumes: Float64Array): number {
  const { voxels } = flow;
  const { grid } = voxels;
  const { x, y, z, vx, vy, vz } = sim.columns(Position, Velocity);
  const [u, v, w] = [new Overlap(), new Overlap(), new Overlap()];
  let [faces, dry] = [0, 0];
  for (const [axis, along] of flow.velocities.entries()) {
    const speeds = [vx, vy, vz][axis];
    along.fill(0);
    volumes.fill(0);
    for (const particle of sim.query(Liquid)) {
      u.find(grid, 0, x[particle], width, axis === 0 ? 0.5 : 0);
      v.find(grid, 1, y[particle], width, axis === 1 ? 0.5 : 0);
      w.find(grid, 2, z[particle], grid.dimensions === 3 ? width : 1, axis === 2 ? 0.5 : 0);
      for (let k = 0; k < w.count; k++) {
        for (let j = 0; j < v.count; j++) {
          for (let i = 0; i < u.count; i++) {
            const node = u.offsets[i] + v.offsets[j] + w.offsets[k];
            const volume = u.lengths[i] * v.lengths[j] * w.lengths[k];
            volumes[node] += volume;
            along[node] += volume * speeds[particle];
          }
        }
      }
    }
    for (let node = 0; node < grid.count; node++) {
      const isOpen = hasFace(flow, node, axis);
      along[node] = isOpen && volumes[node] > 0 ? along[node] / volumes[node] : 0;
      if (isOpen) faces++;
      if (isOpen && volumes[node] === 0) dry++;
    }
  }
  return dry / faces;
}

/**
 * Has the liquid carry substances, with their mass balanced. The liquid must fill the fields' grid or region.
 * With `flow`, a velocity (length/time) that you give as a function of place and time carries them, and no liquid is needed.
 *
 * @example
 * sim.use(advection({ substances: [drug] }));
 */
export const advection = plugin({
  name: 'advection',
  stage: 'fields',
  options: {
    substances: SUBSTANCES,
    flow: param.value<VelocityField>({
      ...{ optional: true, unit: 'length/time', about: "In place of the liquid's velocity" },
      ...{ expected: 'a function, as in ({ y }) => [y, 0]', accepts: isFunction },
    }),
  },
  checkOptions: ({ substances }) => checkSharedPeriod('advection', substances),
  needs: ({ flow }) => (flow ? [fields] : [fields, liquid]),
  stepLimit(sim, { flow: field }) {
    if (!field || sim.steps > 0) return undefined;
    const flow = sim.workspace.shared.get('advection') as Flow;
    sampleField(sim, flow, field, sim.time);
    const turnover = flow.turnover();
    return turnover > 0 ? { advised: roundStep(1 / turnover) } : undefined;
  },
  build(sim, { substances, flow: field }) {
    for (const substance of substances) checkInUse(sim, substance);
    const flow = new Flow(sim, transfersOf(sim).voxels, field !== undefined);
    sim.workspace.shared.set('advection', flow);
    const volumes = new Float64Array(flow.voxels.grid.count);
    sim.addSystem({
      name: 'advection',
      every: substances[0].options.every,
      catchUp: true,
      before: substances.map(({ name }) => `diffuse-${name}`),
      uses: [...substances.map(({ name }) => `${name}Level`), ...(field ? [] : [Position, Velocity])],
      async run(_, { time, dt }) {
        if (field) sampleField(sim, flow, field, time - dt / 2);
        else if (sampleLiquid(sim, flow, liquid.optionsIn(sim)?.spacing as number, volumes) > MOST_DRY) {
          sim.warn(
            'The liquid does not fill the grid of the fields, and substances also spread where there is none. ' +
              'Give the fields the region that the liquid fills.',
          );
        }
        const isJudged = field || flow.turnover() * sim.dt > LEAST_JUDGED;
        if ((await flow.project()) > MOST_CHANGE && isJudged) {
          sim.warn(
            'The flow runs into the walls or faces of the fields, or is not free of divergence, so substances follow ' +
              "the nearest flow that is. Check that the fields' extent and region fit the flow.",
          );
        }
        for (const substance of substances) flow.carry(substance, time, dt);
      },
    });
  },
});

export type AdvectionOptions = OptionsOf<typeof advection>;
