import { GridNode, InGel } from '../../../components/solid.ts';
import { checkChoice, checkVector, type Simulation, type Vector } from '../../../src/engine.ts';
import { type Triple, triple } from '../../solid/lattice.ts';
import { Borne } from './contact.ts';
import { contactOf } from './gel.ts';

export interface GelSummary {
  /** The room that voids and digested gel take up now, and that which the voids took up at the start. In 2D, times the thickness. */
  cavityVolume: number;
  firstCavityVolume: number;
  /** Of the gel that has been lost since the start, before it was deformed. */
  digestedVolume: number;
  /** The radius of a ball, or in 2D a disc, of the cavity's volume, and the mean pressure with which the cells fill it. */
  radius: number;
  pressure: number;
  /** The net force of the gel on the cells. It equals `reaction`, that of the supports on the gel, after each solve. */
  force: Vector;
  reaction: Vector;
  solves: number;
}

/** Totals over the gel of `gel()`. Call it between runs. */
export function gelSummary(sim: Simulation): GelSummary {
  const { specimen, markers, state } = contactOf(sim);
  const { voxels, voxelSize, labels } = specimen.body;
  const [isFlat, volume] = [sim.space.dimensions === 2, voxelSize[0] * voxelSize[1] * voxelSize[2]];
  let [cavityVolume, missing] = [0, 0];
  for (let voxel = 0; voxel < labels.length; voxel++) {
    const share = 1 - markers.intact[voxel];
    if (share === 0) continue;
    const at = [
      voxel % voxels[0],
      Math.floor(voxel / voxels[0]) % voxels[1],
      Math.floor(voxel / voxels[0] / voxels[1]),
    ];
    const [a, b, c] = [0, 1, 2].map((along): Triple => {
      if (isFlat && along === 2) return [0, 0, voxelSize[2]];
      const [from, to] = [0, 1].map((end) => [
        ...markers.placeOf(...triple((axis) => at[axis] + (axis === along ? end : 0.5)), state.q),
      ]);
      return triple((axis) => to[axis] - from[axis]);
    });
    cavityVolume +=
      share *
      (a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) + a[2] * (b[0] * c[1] - b[1] * c[0]));
    missing += share * volume;
  }
  const digestedVolume = state.isCast ? ((specimen.soundness?.state.lost ?? 0) - state.lostAtCast) * volume : 0;
  const radius = isFlat ? Math.sqrt(cavityVolume / voxelSize[2] / Math.PI) : Math.cbrt((0.75 * cavityVolume) / Math.PI);
  const [felt, nodes] = [sim.columns(InGel, Borne), sim.columns(GridNode)];
  const sum = (entities: Int32Array, term: (entity: number) => number): number =>
    entities.reduce((total, entity) => total + term(entity), 0);
  const vector = (entities: Int32Array, ...parts: ArrayLike<number>[]): Vector => {
    const [x, y, z] = parts.map((part) => sum(entities, (entity) => part[entity]));
    return { x, y, z };
  };
  const inside = sim.query(InGel);
  // The mean stress in the cavity, from the virial of the forces on its wall about the cells' centroid.
  let virial = sum(inside, (cell) => felt.$gelVirial[cell]);
  for (const axis of ['X', 'Y', 'Z'] as const) {
    const [places, forces] = [felt[axis.toLowerCase() as 'x'], felt[`gelForce${axis}`]];
    const middle = sum(inside, (cell) => places[cell]) / inside.length;
    virial -= sum(inside, (cell) => forces[cell] * (places[cell] - middle));
  }
  return {
    ...{ cavityVolume, firstCavityVolume: missing - digestedVolume, digestedVolume, radius, solves: state.solves },
    pressure: cavityVolume > 0 ? virial / (sim.space.dimensions * cavityVolume) : 0,
    force: vector(inside, felt.gelForceX, felt.gelForceY, felt.gelForceZ),
    reaction: vector(specimen.nodes, nodes.reactionX, nodes.reactionY, nodes.reactionZ),
  };
}

/**
 * The gel that is at a point now, or with `frame: 'start'` the gel that started there, as a marker bead would show it.
 * Beyond the gel, it gives the nearest face's values.
 *
 * @example
 * const { displacement } = gelAt(sim, { x: 20, y: 0, z: 0 }, 'start');
 */
export function gelAt(
  sim: Simulation,
  point: Partial<Vector> | readonly number[],
  frame: 'now' | 'start' = 'now',
): { start: Vector; displacement: Vector; intact: number } {
  const { specimen, markers, state } = contactOf(sim);
  const { origin, voxelSize, voxels } = specimen.body;
  const given = checkVector('The point', point);
  const inVoxels = (place: Triple): Triple => triple((axis) => (place[axis] - origin[axis]) / voxelSize[axis]);
  let start: Triple = given;
  // Half steps of the fixed point converge for any stretch below 4.
  for (let round = checkChoice('frame', frame, ['now', 'start']) === 'now' ? 0 : Infinity; round < 200; round++) {
    const now = markers.placeOf(...inVoxels(start), state.q);
    if (given.every((part, axis) => Math.abs(part - now[axis]) < 1e-9 * voxelSize[axis])) break;
    start = triple((axis) => start[axis] + (given[axis] - now[axis]) / 2);
  }
  const now = markers.placeOf(...inVoxels(start), state.q);
  const [i, j, k] = inVoxels(start).map((at, axis) => Math.min(Math.max(Math.floor(at), 0), voxels[axis] - 1));
  return {
    start: { x: start[0], y: start[1], z: start[2] },
    displacement: { x: now[0] - start[0], y: now[1] - start[1], z: now[2] - start[2] },
    intact: markers.intact[i + voxels[0] * (j + voxels[1] * k)],
  };
}
