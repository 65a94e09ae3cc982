// How cells come by their polygons: from outlines that the model gives, or as the Voronoi tiles of their positions.

import { Cell } from '../../../components/cell.ts';
import { Vertex } from '../../../components/shapes.ts';
import { type Entity, InputError, PointIndex, type Space, unitRing } from '../../../src/engine.ts';
import { commit } from './commit.ts';
import { Edit, withoutRepeats } from './edit.ts';
import { areaOf, clipped, encloses, inner, moved, norm, offset, type Place } from './polygon.ts';
import type { Ring, Sheet } from './sheet.ts';
import type { Transitions } from './transitions.ts';

/** Corners nearer than this share of a cell's size are one vertex. */
const WELD = 1e-4;
/** The spacing, in radii, of a honeycomb whose hexagons have the area of the discs. */
const SPACING = Math.sqrt((2 * Math.PI) / Math.sqrt(3));
/** In spacings: how far a ghost keeps from every cell, and from other ghosts. */
const [GHOST_TO_CELL, GHOST_TO_GHOST] = [0.93, 0.6];
/** The six directions of a honeycomb come first. */
const DIRECTIONS = [0, 1].flatMap((parity) => unitRing(12).points.filter((_, k) => k % 2 === parity));
/** Cells whose preferred areas add up to this share of a closed space fill it, unless the model says otherwise. */
const FILLING = 0.7;
/** At how many of the nearest vertices a cell that is spawned on the sheet tries to open. */
const OPENINGS = 12;

/** The edit that gives each of `cells` its polygon, with the corners that polygons have in common joined. */
export function tiled(sheet: Sheet, cells: readonly Entity[], polygons: readonly (readonly Place[])[]): Edit {
  const [edit, corners] = [new Edit(sheet), polygons.flat()];
  const size = Math.sqrt(polygons.reduce((sum, polygon) => sum + Math.abs(areaOf(polygon)), 0) / polygons.length) || 1;
  const index = new PointIndex(corners, size / 2, edit.space);
  const vertices = new Int32Array(corners.length);
  corners.forEach((corner, k) => {
    if (vertices[k] !== 0) return;
    const vertex = edit.addVertex(corner, 0);
    for (const same of index.near(corner, WELD * size)) vertices[same] ||= vertex;
  });
  let first = 0;
  polygons.forEach(({ length }, k) => {
    edit.rings.set(cells[k], withoutRepeats(Array.from(vertices.subarray(first, first + length))));
    first += length;
  });
  return edit;
}

/** As `edit.fault`, but it also finds a group of cells that lies wholly within one cell. */
export function overlapOf(edit: Edit): Entity | undefined {
  const fault = edit.fault();
  if (fault !== undefined) return fault;
  const cells = [...edit.rings.keys(), ...edit.sheet.rings.flatMap(({ length }, cell) => (length > 0 ? [cell] : []))];
  const rings = cells.map((cell) => edit.ring(cell));
  const firsts = rings.map((ring) => edit.place(ring[0]));
  const outlines = rings.map((ring) => edit.outline(ring));
  const reaches = outlines.map((outline) => Math.max(...outline.map(norm)));
  const index = new PointIndex(firsts, (2 * reaches.reduce((sum, reach) => sum + reach)) / cells.length, edit.space);
  const holds = (k: number, other: number): boolean =>
    !rings[k].includes(rings[other][0]) && encloses(outlines[k], offset(edit.space, firsts[k], firsts[other]));
  for (const [k, first] of firsts.entries()) {
    const held = index.near(first, reaches[k]).find((other) => holds(k, other));
    if (held !== undefined) return cells[Math.min(k, held)];
  }
  return undefined;
}

/** Sites round the cells, and in their gaps, whose tiles are left empty. They give the tissue its rim. */
function ghostsAround(space: Space, sites: readonly Place[], spacings: readonly number[], width: number): Place[] {
  const index = new PointIndex(sites, 2 * width, space);
  const candidates = DIRECTIONS.flatMap(([x, y]) =>
    sites.flatMap((site, k) => {
      const place = moved(site, [x, y], spacings[k]);
      return index.near(place, GHOST_TO_CELL * spacings[k]).length > 0 ? [] : [{ place, spacing: spacings[k] }];
    }),
  );
  const places = candidates.map(({ place }) => place);
  const [among, isKept] = [new PointIndex(places, width, space), [] as boolean[]];
  for (const { place, spacing } of candidates)
    isKept.push(!among.near(place, GHOST_TO_GHOST * spacing).some((other) => isKept[other]));
  return places.filter((_, k) => isKept[k]);
}

/** The tiles of the first `count` sites. `width` is about their spacing. */
function voronoiTiles(space: Space, sites: readonly Place[], count: number, width: number): Place[][] {
  const index = new PointIndex(sites, 2 * width, space);
  const shifts = (period: number, reach: number): number[] =>
    period > 0 && 2 * reach > period ? [-period, 0, period] : [0];
  return sites.slice(0, count).map((site, own) => {
    const [[left, right], [low, high]] = [space.x, space.y].map(({ min, max, period }, axis) =>
      period > 0
        ? [-period / 2, period / 2]
        : [min, max].map((end) => (Number.isFinite(end) ? end - site[axis] : Math.sign(end) * 64 * width)),
    );
    let tile: readonly Place[] = [
      [left, low],
      [right, low],
      [right, high],
      [left, high],
    ];
    // No site further than twice the tile's furthest corner can cut it.
    for (
      let [done, reach] = [0, 1.5 * width];
      2 * Math.max(...tile.map(norm)) > done;
      [done, reach] = [reach, 2 * reach]
    ) {
      for (const other of index.near(site, reach)) {
        if (other === own) continue;
        const nearest = offset(space, site, sites[other]);
        for (const dx of shifts(space.x.period, reach)) {
          for (const dy of shifts(space.y.period, reach)) {
            const image = moved(nearest, [dx, dy]);
            tile = clipped(tile, image, inner(image, image) / 2);
          }
        }
      }
    }
    return tile.map((corner) => moved(site, corner));
  });
}

function tilesOf({ sim }: Sheet, cells: readonly Entity[], confluent: boolean | undefined): Place[][] {
  const { space } = sim;
  const { x, y, radius } = sim.columns(Cell);
  const sites = cells.map((cell): Place => [x[cell], y[cell]]);
  const spacings = cells.map((cell) => SPACING * radius[cell]);
  const room = (space.x.max - space.x.min) * (space.y.max - space.y.min);
  if (confluent ?? cells.reduce((sum, cell) => sum + Math.PI * radius[cell] ** 2, 0) >= FILLING * room)
    return voronoiTiles(space, sites, sites.length, Math.sqrt(room / sites.length));
  const width = spacings.reduce((sum, spacing) => sum + spacing) / cells.length;
  return voronoiTiles(space, [...sites, ...ghostsAround(space, sites, spacings, width)], sites.length, width);
}

/** Gives a polygon to each cell that has none. One that comes to lie on the sheet opens at the nearest vertex. */
export function tileNewcomers(transitions: Transitions, confluent: boolean | undefined): void {
  const { sheet } = transitions;
  const { sim } = sheet;
  const cells = Array.from(sim.query(Cell)).filter((cell) => sheet.ringOf(cell).length === 0 && !sim.isDoomed(cell));
  const isFirst = sim.count(Vertex) === 0;
  const attempt = (group: Ring): Entity | undefined => {
    const edit = tiled(sheet, group, tilesOf(sheet, group, isFirst && confluent));
    const fault = overlapOf(edit);
    if (fault === undefined) commit(edit);
    return fault;
  };
  const fault = cells.length > 0 ? attempt(cells) : undefined;
  if (fault === undefined) return;
  if (isFirst)
    throw new InputError(
      `Cell ${sim.get(fault, 'id')} gets no sound polygon from the cells' positions. Check that no two cells are at one ` +
        'place, and that no cell spans half of a periodic box.',
    );
  for (const cell of cells) {
    if (cells.length > 1 && attempt([cell]) === undefined) continue;
    const away = sheet.cellsAt.flatMap(({ length }, vertex) =>
      length > 0 ? [[norm(sheet.span(cell, vertex)), vertex]] : [],
    );
    const nearest = away.sort(([one], [other]) => one - other).slice(0, OPENINGS);
    if (!nearest.some(([, vertex]) => transitions.open(vertex, cell)))
      throw new InputError(
        `There is no room for cell ${sim.get(cell, 'id')} in the sheet. Spawn it elsewhere, or divide a cell.`,
      );
  }
}
