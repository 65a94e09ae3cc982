import { Cell } from '../../../components/cell.ts';
import {
  type Component,
  checkKeys,
  checkNumber,
  checkVector,
  confine,
  type Entity,
  InputError,
  type Simulation,
  type VectorLike,
} from '../../../src/engine.ts';
import { confined } from '../outline.ts';
import { commit } from './commit.ts';
import type { Edit } from './edit.ts';
import { LabelOutlines, type Labels } from './labels.ts';
import { areaOf, isSimple, type Place } from './polygon.ts';
import type { Sheet } from './sheet.ts';
import { overlapOf, tiled } from './tiling.ts';
import { transitionsIn } from './vertex-cells.ts';

export interface SheetOptions {
  /** Further components for every cell. */
  components?: readonly Component[];
  /** A cell's values, from its label or the number of its polygon. Unless they hold a radius, it prefers its own area. */
  values?(label: number): Readonly<Record<string, number>>;
  /** For an image: strips of 0 up to this many pixels wide, such as watershed lines, are closed. By default 2. */
  gap?: number;
  /** For an image: how many pixels an edge may stray from the boundary. By default a sixth of a typical cell's width. */
  tolerance?: number;
}

type Polygons = readonly (readonly VectorLike[])[];

/** In the edit, cells are numbered -1, -2 ... until they exist. */
interface Tiling {
  readonly edit: Edit;
  readonly polygons: Place[][];
  readonly labels: number[];
}

function tile(sheet: Sheet, polygons: Place[][], labels: number[], noun: string): Tiling {
  const { space } = sheet.sim;
  polygons.forEach((polygon, k) => {
    const slack = 1e-6 * Math.sqrt(Math.abs(areaOf(polygon)));
    const isOutside = (corner: Place): boolean =>
      [space.x, space.y].some(
        (axis, at) => axis.period === 0 && Math.abs(confine(corner[at], axis) - corner[at]) > slack,
      );
    const corner = polygon.find(isOutside);
    if (corner)
      throw new InputError(`${noun} ${labels[k]} has the corner (${corner}), outside the walls. Widen the space.`);
  });
  const standIns = polygons.map((_, k) => -k - 1);
  return { edit: tiled(sheet, standIns, polygons), polygons, labels };
}

function tileList(sheet: Sheet, list: Polygons): Tiling {
  const polygons = list.map((given, k) => {
    if (!(given?.length >= 3)) throw new InputError(`Polygon ${k} must be a list of at least three corners.`);
    const corners = given.map(
      (corner) => checkVector(`a corner of polygon ${k}`, corner, sheet.sim).slice(0, 2) as never,
    );
    return areaOf(corners) < 0 ? corners.reverse() : corners;
  });
  const tiling = tile(sheet, polygons, [...polygons.keys()], 'Polygon');
  const fault = overlapOf(tiling.edit);
  if (fault === undefined) return tiling;
  throw new InputError(
    `Polygon ${-fault - 1} crosses itself or overlaps another. Neighbours must both list each corner on their common side.`,
  );
}

/** Simplifies less and less round each cell that is unsound, until none is. */
function tileImage(sheet: Sheet, image: Labels, options: SheetOptions): Tiling {
  const outlines = new LabelOutlines(image, checkNumber('gap', options.gap ?? 2, { integer: true, min: 0, max: 20 }));
  const tolerance = checkNumber('tolerance', options.tolerance ?? outlines.typicalWidth / 6, { min: 0 });
  const [width, height] = [0, 1].map((axis) =>
    checkNumber('The size of a pixel', image.voxelSize?.[axis] ?? 1, { above: 0 }),
  );
  if (outlines.specks > 0)
    sheet.sim.warn(`${outlines.specks} pixels lie apart from the rest of their label, and count as 0.`);
  const tolerances = new Map<string, number>();
  const toleranceAt = (corner: Place): number => tolerances.get(`${corner}`) ?? tolerance;
  const tighten = (cells: number[]): boolean => {
    const loose = cells.flatMap((k) => outlines.junctionsOf(k)).filter((corner) => toleranceAt(corner) > 0);
    for (const corner of loose) tolerances.set(`${corner}`, toleranceAt(corner) > 0.5 ? toleranceAt(corner) / 2 : 0);
    return loose.length > 0;
  };
  for (;;) {
    const inPixels = outlines.polygons(toleranceAt);
    if (tighten([...inPixels.keys()].filter((k) => !isSimple(inPixels[k])))) continue;
    const polygons = inPixels.map((polygon) => polygon.map(([x, y]): Place => [x * width, y * height]));
    const tiling = tile(sheet, polygons, outlines.labels, 'Label');
    const fault = overlapOf(tiling.edit);
    if (fault === undefined) return tiling;
    if (tighten([-fault - 1]) || tighten([...polygons.keys()])) continue;
    throw new InputError(
      `Label ${outlines.labels[-fault - 1]} surrounds another, lies within one, touches itself or overlaps the cells that exist. ` +
        'Each cell must be one polygon without a hole.',
    );
  }
}

/**
 * Spawns vertex cells with given outlines, and gives them in order. `source` is a list of polygons, whose common corners
 * become one vertex, or a 2D label image, in which the pixel (i, j) starts at (i, j) times the size of a pixel.
 *
 * @example
 * sim.use(cells({ shape: vertexCells() }));
 * spawnSheet(sim, [[[0, 0], [1, 0], [1, 1], [0, 1]], [[1, 0], [2, 0.5], [1, 1]]]);
 */
export function spawnSheet(sim: Simulation, source: Polygons | Labels, options: SheetOptions = {}): Entity[] {
  const [{ sheet }, isList] = [transitionsIn(sim), Array.isArray(source)];
  checkKeys('option of spawnSheet', options, ['components', 'values', ...(isList ? [] : ['gap', 'tolerance'])]);
  if (isList && (source as Polygons).length === 0) return [];
  const { edit, polygons, labels } = isList
    ? tileList(sheet, source as Polygons)
    : tileImage(sheet, (source ?? {}) as Labels, options);
  const cells = polygons.map((polygon, k) => {
    const values = { radius: Math.sqrt(areaOf(polygon) / Math.PI), ...options.values?.(labels[k]) };
    return sim.spawn([Cell, ...(options.components ?? [])] as Component[], { ...values, ...confined(sim, polygon[0]) });
  });
  for (const [k, cell] of cells.entries()) edit.rings.set(cell, edit.ring(-k - 1)).delete(-k - 1);
  commit(edit);
  return cells;
}
