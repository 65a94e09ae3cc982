import { Cell } from '../../../components/cell.ts';
import { PointIndex, type Simulation } from '../../../src/engine.ts';
import type { Specimen } from '../../solid/specimen.ts';

/** Gel sets only where a ball of this share of a cell's radius fits, one radius out from that cell's surface. */
const LEAST_ROOM = 0.6;

/** Makes a void of the gel within the cells, and in the narrow gaps between them, as if it had set around them. */
export function castAround(sim: Simulation, { soundness, body }: Specimen): void {
  const { x, y, z, radius } = sim.columns(Cell);
  const cells = sim.query(Cell);
  const centres = Array.from(cells, (cell) => [x[cell], y[cell], z[cell]]);
  const greatest = cells.reduce((most, cell) => Math.max(most, radius[cell]), 0);
  const reach = (1 + LEAST_ROOM) * greatest + Math.max(...body.voxelSize.slice(0, body.lattice.dimensions));
  const index = new PointIndex(centres, reach);
  const [min, max] = [-1, 1].map((side) =>
    [0, 1, 2].map(
      (axis) => reach * side + side * centres.reduce((most, centre) => Math.max(most, side * centre[axis]), -Infinity),
    ),
  );

  /** The distance from a place to the surface of the nearest cell, and the unit vector that leads away from it. */
  function nearest(place: readonly number[]): { gap: number; away: number[]; radius: number } {
    let found = { gap: Infinity, away: [1, 0, 0], radius: 0 };
    for (const k of index.near(place, reach)) {
      const offset = place.map((part, axis) => part - centres[k][axis]);
      const r = Math.sqrt(offset[0] ** 2 + offset[1] ** 2 + offset[2] ** 2);
      const gap = r - radius[cells[k]];
      if (gap < found.gap)
        found = { gap, away: r > 0 ? offset.map((part) => part / r) : [1, 0, 0], radius: radius[cells[k]] };
    }
    return found;
  }

  soundness?.change((at, intact) => {
    const place = [at.x, at.y, at.z];
    if (place.some((part, axis) => part < min[axis] || part > max[axis])) return intact;
    const { gap, away, radius: size } = nearest(place);
    const width = Math.sqrt(away.reduce((sum, part, axis) => sum + (part * body.voxelSize[axis]) ** 2, 0));
    const share = Math.min(Math.max(0.5 + gap / width, 0), 1);
    if (share === 0 || gap >= size) return share * intact;
    const beyond = place.map((part, axis) => part + (size - gap) * away[axis]);
    return nearest(beyond).gap < LEAST_ROOM * size ? 0 : share * intact;
  });
}
