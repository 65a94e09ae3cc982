import { Liquid, MembraneSegment, MembraneTriangle } from '../../../components/liquid.ts';
import { Position } from '../../../components/motion.ts';
import {
  AXES,
  type Component,
  type Entity,
  type Face,
  rimOf,
  type Simulation,
  SimulationError,
  windingNumber,
} from '../../../src/engine.ts';
import { cornersOf } from '../../shapes/faces.ts';

export function faceKind(sim: Simulation): Component {
  return sim.space.dimensions === 3 ? MembraneTriangle : MembraneSegment;
}

/** The corners of every face of every membrane. */
export function facesOf(sim: Simulation): Entity[][] {
  return cornersOf(sim, sim.query(faceKind(sim)));
}

/** Drops every connected piece that has a hole. */
function closedPieces(faces: readonly Face[]): Face[] {
  const facesAt = new Map<number, Face[]>();
  for (const face of faces) {
    for (const corner of face) if (!facesAt.get(corner)?.push(face)) facesAt.set(corner, [face]);
  }
  const open = rimOf(faces);
  for (const corner of open) for (const other of facesAt.get(corner)?.flat() ?? []) open.add(other);
  return faces.filter(([corner]) => !open.has(corner));
}

/**
 * How many liquid particles are inside closed membranes, by counting the faces that a ray crosses. Call it between runs,
 * as observers are. If every membrane has an open edge, nothing is inside or outside, and it gives NaN with a warning.
 * It refuses a membrane that lies across a periodic boundary.
 */
export function enclosedLiquid(sim: Simulation): number {
  const all = facesOf(sim);
  if (all.length === 0) return 0;
  const faces = closedPieces(all);
  if (faces.length === 0) {
    sim.warn('Every membrane has an open edge, so the liquid that they enclose cannot be counted.');
    return Number.NaN;
  }
  const { x, y, z } = sim.columns(Position);
  const crossed = AXES.find((axis, k) => {
    const [{ period }, at] = [sim.space[axis], [x, y, z][k]];
    return period > 0 && faces.some((face) => face.some((corner) => Math.abs(at[corner] - at[face[0]]) > period / 2));
  });
  if (crossed) {
    throw new SimulationError(
      `At t = ${sim.time}, a membrane lies across the periodic boundary in ${crossed}, where enclosedLiquid cannot tell its inside. Lengthen the box, or do not measure it.`,
    );
  }
  const winding = windingNumber({ x, y, z, facets: faces });
  return sim.query(Liquid).filter((particle) => winding(x[particle], y[particle], z[particle]) % 2 !== 0).length;
}
