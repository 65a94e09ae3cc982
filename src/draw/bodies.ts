// Entities with a position: their colours, and the tiles, rods or balls that show them.

import { AXES } from '../core/space.ts';
import { type Point, plus, pointFrom } from '../geometry/vector.ts';
import { paintFor } from './colouring.ts';
import { CONTINUA, type Depictions, isContinuum } from './depictions.ts';
import { CATEGORIES, NEUTRAL, themeOf, withAlpha } from './palette.ts';
import type { Quantity } from './quantities.ts';
import { type Legend, type Look, UNLINED } from './scene.ts';
import type { Draft } from './shapes.ts';
import { type Group, maskOf, partsNamed } from './source.ts';
import { addTiles, type Disc, SWELLING } from './tiles.ts';

/** Past this many in a plane, tiles are too small to tell from discs, which cost far less. */
const MOST_TILES = 20_000;
/** How the legend names what the chosen field does not colour. */
const OTHERS = [...CONTINUA, 'cell', 'particle', 'none'];

/** The arrays are indexed by row. */
export interface Bodies extends Depictions {
  readonly group: Group;
  /** Those that the look does not hide. */
  readonly rows: Int32Array;
  readonly radii: Float32Array;
  readonly colours: Uint32Array;
  at(row: number): Point;
}

/** Fills in the colours. What lacks the quantity takes the colour of what it is, under a legend of its own. */
export function colourBodies(bodies: Bodies, quantity: Quantity | undefined, look: Look): Legend[] {
  const { group, list, of, colours } = bodies;
  const theme = themeOf(look);
  const roles = list.map(({ as }) => OTHERS.indexOf(as === 'rod' ? 'cell' : as === 'ball' ? 'particle' : as));
  const rows = roles.includes(-1) ? bodies.rows.filter((row) => roles[of[row]] >= 0) : bodies.rows;
  const values = quantity?.gather(rows) ?? new Float64Array(rows.length).fill(Number.NaN);
  const only = look.colourOnly?.length ? maskOf(group, partsNamed(group, look.colourOnly)) : undefined;
  const [others, isColoured] = [new Float64Array(rows.length).fill(Number.NaN), new Uint8Array(OTHERS.length)];
  const wall = quantity?.field === 'kind' ? -1 : OTHERS.indexOf('wall');
  for (let k = 0; k < rows.length; k++) {
    const role = roles[of[rows[k]]];
    if (role === wall || only?.[rows[k]] === 0) values[k] = Number.NaN;
    if (!Number.isNaN(values[k])) isColoured[role] = 1;
  }
  for (let k = 0; k < rows.length; k++) {
    const role = roles[of[rows[k]]];
    if (Number.isNaN(values[k])) others[k] = isColoured[role] ? OTHERS.length - 1 : role;
  }
  const isAlone = !isColoured.includes(1);
  const palette = [...CONTINUA.map((name) => theme[name]), isAlone ? CATEGORIES[0] : theme.cell, theme.ball, NEUTRAL];
  const labels = OTHERS.with(-1, `no ${quantity?.field}`);
  const paints = [
    ...(quantity && !isAlone ? [[paintFor(quantity, [values], look), values] as const] : []),
    [paintFor({ field: '', labels, palette }, [others], look), others] as const,
  ];
  const found = new Uint32Array(rows.length);
  for (const [paint, each] of paints) paint.apply(each, found);
  for (let k = 0; k < rows.length; k++) colours[rows[k]] = found[k];
  const legends = paints.map(([{ legend }]) => legend);
  return legends.filter((legend) => legend.key !== '' || (legend.kind === 'labels' && legend.entries.length > 0));
}

/** In a slice, the part of its axis that is within reach of the plane, as thick as it is there. */
function addRod(draft: Draft, ends: Point[], radius: number, colour: number, id: number): void {
  const [near, far] = ends.map(draft.offSlice);
  const off = near * far < 0 ? 0 : Math.min(Math.abs(near), Math.abs(far));
  if (off >= radius) return;
  const limit = off + (radius - off) / 2;
  const [from, to] = [near, far].map((depth, k) => {
    const excess = Math.abs(depth) - limit;
    return excess > 0 ? plus(ends[k], plus(ends[1 - k], ends[k], -1), excess / Math.abs(far - near)) : ends[k];
  });
  draft.rods.line(from, to, colour, 1, Math.sqrt(radius ** 2 - off ** 2), id);
}

/** `isOutlined` marks the cells that their boundaries draw. */
export function addBodies(draft: Draft, bodies: Bodies, isOutlined: Uint8Array): void {
  const { group, rows, list, of, radii, colours } = bodies;
  const { look, isFlat } = draft;
  const [x, y, z] = AXES.map(group.column);
  const kinds = list.map(({ as }) => (isContinuum(as) ? 'continuum' : as === 'cell' ? as : undefined));
  const tiled = { continuum: [] as number[], cell: [] as number[] };
  const [centre, numbers]: [[number, number, number], number[]] = [
    [0, 0, 0],
    [0, 0, 0, 0],
  ];
  const load = (row: number): Point => {
    numbers[0] = centre[0] = x[row];
    numbers[1] = centre[1] = y[row];
    numbers[2] = centre[2] = z[row];
    return centre;
  };
  const colourOf = (row: number): number =>
    kinds[of[row]] === 'continuum' && !look.round ? withAlpha(colours[row], UNLINED) : colours[row];
  const addBall = (row: number, swelling: number): void => {
    numbers[3] = Math.sqrt((swelling * radii[row]) ** 2 - draft.offSlice(load(row)) ** 2);
    draft.points.add(numbers, colourOf(row), group.ids[row]);
  };
  for (let k = 0; k < rows.length; k++) {
    const row = rows[k];
    if (colours[row] === 0 || isOutlined[row] || draft.isCut(load(row))) continue;
    const depiction = list[of[row]];
    const kind = isFlat && !look.round ? kinds[of[row]] : undefined;
    if (depiction.as === 'rod') {
      const axis = pointFrom((part) => group.column(depiction.axis[part])?.[row] ?? 0);
      const ends = [-0.5, 0.5].map((side) => plus(centre, axis, side * group.column(depiction.length)?.[row]));
      const radius = Math.min(group.column(depiction.radius ?? '')?.[row] ?? Infinity, radii[row]);
      addRod(draft, ends, radius, colours[row], group.ids[row]);
    } else if (!kind) addBall(row, 1);
    else if (Math.abs(draft.offSlice(centre)) < 1.15 * radii[row]) tiled[kind].push(row);
  }
  for (const kind of ['continuum', 'cell'] as const) {
    const discOf = (row: number): Disc => {
      return {
        centre: bodies.at(row),
        radius: radii[row],
        colour: colourOf(row),
        id: group.ids[row],
        isWall: list[of[row]].as === 'wall',
      };
    };
    if (tiled[kind].length <= (look.mostTiles ?? MOST_TILES)) addTiles(draft, tiled[kind].map(discOf), kind);
    else for (const row of tiled[kind]) addBall(row, Math.min(SWELLING[kind], 1.5));
  }
}
