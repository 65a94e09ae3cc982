// Links: bonds as lines, membranes as surfaces, and the boundaries of cells as polygons and meshes.

import { AXES, nearestImage } from '../core/space.ts';
import { type Point, plus, pointFrom } from '../geometry/vector.ts';
import type { Bodies } from './bodies.ts';
import { paintFor } from './colouring.ts';
import { depictionsOf } from './depictions.ts';
import { withAlpha } from './palette.ts';
import type { Quantity } from './quantities.ts';
import { type Legend, SLICE_AXES, UNLINED } from './scene.ts';
import type { Draft } from './shapes.ts';
import { type Group, shownRows, type Values } from './source.ts';

/** A piece of a cell's outline. Pieces join where the key of one's end is that of another's start. */
interface Piece {
  readonly from: Point;
  readonly start: number;
  readonly end: number;
}

/** Where the plane of a slice cuts a triangle: two places, each with a key for the edge that it lies on. */
function cut(draft: Draft, corners: Point[], rows: number[], stride: number): [Point, number][] {
  const depths = corners.map(draft.offSlice);
  const crossings: [Point, number][] = [];
  for (let k = 0; k < 3; k++) {
    const next = (k + 1) % 3;
    if (depths[k] > 0 === depths[next] > 0) continue;
    const place = plus(corners[k], plus(corners[next], corners[k], -1), depths[k] / (depths[k] - depths[next]));
    // In a consistently wound mesh, one triangle's way in is its neighbour's way out.
    crossings[Number(depths[k] > 0)] = [place, Math.min(rows[k], rows[next]) * stride + Math.max(rows[k], rows[next])];
  }
  return crossings;
}

function loopsOf(pieces: readonly Piece[]): Point[][] {
  const byStart = new Map(pieces.map((piece) => [piece.start, piece]));
  const loops: Point[][] = [];
  for (const first of byStart.values()) {
    const loop: Point[] = [];
    for (let piece: Piece | undefined = first; piece; piece = byStart.get(piece.end)) {
      byStart.delete(piece.start);
      loop.push(piece.from);
    }
    if (loop.length > 2) loops.push(loop);
  }
  return loops;
}

function addOutlines(draft: Draft, { group, colours }: Bodies, outlines: Map<number, Piece[]>): void {
  const [right, up] = SLICE_AXES[draft.look.sliceAxis];
  for (const [owner, pieces] of outlines) {
    for (const loop of loopsOf(pieces)) {
      const next = (k: number): Point => loop[(k + 1) % loop.length];
      const area = loop.reduce((sum, at, k) => sum + (at[right] - next(k)[right]) * (at[up] + next(k)[up]), 0);
      // A clockwise loop in 2D is a container, whose inside is empty.
      if (area > 0 || draft.space.dimensions === 3) draft.polygons.add(loop.flat(), colours[owner], group.ids[owner]);
      else for (const [k, at] of loop.entries()) draft.lines.line(at, next(k), draft.theme.wall, 3);
    }
  }
}

/** `isOutlined` marks the cells that their boundaries show. `addOutlines` paints those over what is there by then. */
export function addLinks(
  draft: Draft,
  bodies: Bodies,
  links: readonly { group: Group; quantity: Quantity | undefined }[],
): { legend: Legend | undefined; count: number; isOutlined: Uint8Array; addOutlines(): void } {
  const { look, theme, space, grain, isFlat } = draft;
  const valued = links.map(({ group, quantity }) => {
    const rows = shownRows(group, look.hide ?? []);
    return { group, rows, values: quantity?.gather(rows) ?? [] };
  });
  const quantity = links.find((link) => link.quantity)?.quantity;
  const lists = valued.map(({ values }) => values);
  const paint = quantity && paintFor(quantity, lists, look);
  const plain = paint ? withAlpha(theme.link, 45) : theme.link;
  const stride = bodies.colours.length;
  const [isOutlined, outlines, drawn] = [new Uint8Array(stride), new Map<number, Piece[]>(), new Set<number>()];
  const periods = AXES.map((name) => space[name].period);
  /** A link that crosses a periodic edge keeps its true length. */
  const placeOf = (row: number, near: Point): Point => {
    const place = bodies.at(row);
    return pointFrom((k) => (periods[k] ? near[k] + nearestImage(place[k] - near[k], periods[k]) : place[k]));
  };
  const addPiece = (owner: number, piece: Piece): unknown =>
    outlines.get(owner)?.push(piece) ?? outlines.set(owner, [piece]);

  function addBoundary(ends: number[], owner: number): void {
    const [centre, colour] = [bodies.at(owner), bodies.colours[owner]];
    isOutlined[owner] = 1;
    if (colour === 0 || draft.isCut(centre)) return;
    const corners = ends.map((end) => placeOf(end, centre));
    if (ends.length === 2) addPiece(owner, { from: corners[0], start: ends[0], end: ends[1] });
    else if (!isFlat) draft.polygons.add(corners.flat(), withAlpha(colour, UNLINED), bodies.group.ids[owner]);
    else {
      const [entry, exit] = cut(draft, corners, ends, stride);
      if (entry) addPiece(owner, { from: entry[0], start: entry[1], end: exit[1] });
    }
  }

  for (const { group, rows, values } of valued) {
    const { list, of } = depictionsOf(group, look);
    const columns = list.map((each) => {
      const named = each.as === 'boundary' ? each.corners.map(group.column).filter(Boolean) : [];
      const ownerOf = (name: string) => (row: number, corner: number) =>
        group.column(name)?.[row] ?? bodies.group.column(name)?.[corner];
      return {
        ends: named.length > 1 ? named : group.ends,
        owners: ('of' in each ? (each.of ?? []) : []).map(ownerOf),
      };
    });
    const colours = new Uint32Array(rows.length).fill(plain);
    paint?.apply(values, colours);
    rows.forEach((row, k) => {
      const [{ as }, id] = [list[of[row]], group.ids[row]];
      const ends = columns[of[row]].ends.map((end: Values) => end[row]);
      if (as === 'nothing' || ends.length > 3 || drawn.has(id)) return;
      drawn.add(id);
      const owners = [...new Set(columns[of[row]].owners.map((ownerOf) => ownerOf(row, ends[0])))];
      // The second cell of a shared edge has it the other way round.
      for (const [side, owner] of owners.entries()) if (owner >= 0) addBoundary(side ? ends.toReversed() : ends, owner);
      const isValued = colours[k] !== plain;
      const first = bodies.at(ends[0]);
      if ((owners.length > 0 && !isValued) || colours[k] === 0 || draft.isCut(first)) return;
      const corners = ends.map((end) => placeOf(end, first));
      const colour = isValued || as !== 'boundary' ? colours[k] : theme.membrane;
      if (corners.length === 2 && Math.abs(draft.offSlice(first) + draft.offSlice(corners[1])) <= 3 * grain) {
        const isBold = isValued || as === 'boundary';
        const radius = isValued && owners.length === 0 ? 0.2 * Math.min(grain, bodies.radii[ends[0]]) : 0;
        draft.lines.line(corners[0], corners[1], colour, isBold ? 2 : 0.8, radius, id);
      } else if (corners.length === 3 && isFlat && space.dimensions === 3) {
        const [entry, exit] = cut(draft, corners, ends, stride);
        if (entry) draft.lines.line(entry[0], exit[0], colour, 3, 0, id);
      } else if (corners.length === 3) draft.films.add(corners.flat(), withAlpha(colour, 120), id);
    });
  }
  return {
    legend: paint?.legend,
    count: drawn.size,
    isOutlined,
    addOutlines: () => addOutlines(draft, bodies, outlines),
  };
}
