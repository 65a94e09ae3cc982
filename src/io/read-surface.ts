import earcut from 'earcut';
import { InputError } from '../core/errors.ts';
import type { InputFile } from '../core/params.ts';
import { boundsOf, distance, type Face, type Point, pointFrom, type Surface, weld } from '../geometry/shape.ts';
import { isPly, readPly } from './read-ply.ts';
import { numberIn, quoted, type Row, rowsOf } from './text-rows.ts';

const [STL_HEADER, STL_FACET] = [84, 50];
/** The first two bytes of gzip, and of UTF-16 in either order. */
const TEXT_MARKS = [0x1f8b, 0xfffe, 0xfeff];
const MAX_FACES = 2_000_000;
/** Corners nearer than about this share of the mesh's size are one. STL repeats them for each facet. */
const SAME_CORNER = 1e-7;
/** The first words of lines that say nothing about the surface. */
const OBJ_EXTRAS = ['vt', 'vn', 'vp', 'o', 'g', 's', 'l', 'p', 'mg', 'mtllib', 'usemtl', 'maplib', 'usemap'];
const STL_EXTRAS = ['facet', 'outer', 'endfacet', 'color'];

function checkCount(name: string, faces: number): void {
  if (faces > MAX_FACES) throw new InputError(`${name} has more than the limit of ${MAX_FACES} faces. Simplify it.`);
}

/** Undefined for text. A binary file may begin with "solid" too, so its length and its zero bytes decide. */
function readBinaryStl({ name, bytes }: InputFile): Surface | undefined {
  if (bytes.length < STL_HEADER) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const count = view.getUint32(STL_HEADER - 4, true);
  const length = STL_HEADER + STL_FACET * count;
  if (length !== bytes.length) {
    if (TEXT_MARKS.includes(view.getUint16(0)) || count === 0 || count > MAX_FACES) return undefined;
    if (length > bytes.length) {
      throw new InputError(
        `${name} is cut short: ${count} facets need ${length} bytes, and it has ${bytes.length}. Copy it again.`,
      );
    }
  }
  checkCount(name, count);
  const points = Array.from({ length: 3 * count }, (_, k) => {
    const facet = Math.floor(k / 3);
    const point = pointFrom((axis) =>
      view.getFloat32(STL_HEADER + STL_FACET * facet + 12 * (1 + (k % 3)) + 4 * axis, true),
    );
    if (!point.every(Number.isFinite))
      throw new InputError(`${name}, facet ${facet + 1}: a corner is not finite. Export it again.`);
    return point;
  });
  return { points, faces: Array.from({ length: count }, (_, k) => [3 * k, 3 * k + 1, 3 * k + 2]) };
}

/** Cuts a polygon, convex or not, into triangles that keep its outline, its sense and all its corners. */
function triangulate(polygon: readonly number[], points: readonly Point[]): Face[] {
  const { length } = polygon;
  if (length === 3) return [polygon];
  const seenAlong = (axis: number): number[][] =>
    polygon.map((corner) => [points[corner][(axis + 1) % 3], points[corner][(axis + 2) % 3]]);
  const areas = [0, 1, 2].map((axis) =>
    Math.abs(
      seenAlong(axis).reduce(
        (sum, p, k, ring) => sum + (p[0] - ring[(k + 1) % length][0]) * (p[1] + ring[(k + 1) % length][1]),
        0,
      ),
    ),
  );
  const found = earcut(seenAlong(areas.indexOf(Math.max(...areas))).flat());
  // In rising order, three corners go round as the polygon does.
  const cut = Array.from({ length: found.length / 3 }, (_, k) => found.slice(3 * k, 3 * k + 3).sort((a, b) => a - b));
  if (cut.length === 0) cut.push([0, 1, length - 1]);
  // earcut may pass over corners on a straight side, which would leave a slit beside the next polygon.
  const sides = new Set(cut.flatMap(([a, b, c]) => [a * length + b, b * length + c, c * length + a]));
  const complete = ([a, b, c]: number[], turns = 0): number[][] => {
    if (turns === 3) return [[a, b, c]];
    const next = (a + 1) % length;
    if (next === b || sides.has(b * length + a)) return complete([b, c, a], turns + 1);
    sides.add(next * length + c).add(c * length + next);
    return [...complete([a, next, c]), ...complete([next, b, c])];
  };
  return cut.flatMap((triangle) => complete(triangle)).map((triangle) => triangle.map((k) => polygon[k]));
}

function readPlySurface(file: InputFile): Surface {
  const { points, polygons } = readPly(file);
  checkCount(
    file.name,
    polygons.reduce((sum, { length }) => sum + length - 2, 0),
  );
  return { points, faces: polygons.flatMap((polygon) => triangulate(polygon, points)) };
}

function readText(file: InputFile): Surface {
  const [points, faces]: [Point[], Face[]] = [[], []];
  let [loop, isSolidOpen]: [number[], boolean] = [[], false];
  const read = ({ line, fields: [first, ...rest] }: Row): void => {
    const place = (): string => `${file.name}, line ${line}`;
    const word = first.toLowerCase();
    if (word === 'v' || word === 'vertex') {
      if (rest.length < 3) throw new InputError(`${place()}: a vertex needs x, y and z.`);
      points.push(pointFrom((axis) => numberIn(rest[axis], place)));
      if (word === 'vertex') loop.push(points.length - 1);
    } else if (word === 'f' || word === 'endloop') {
      const corners = word === 'f' ? rest.map((field) => objIndex(field, points.length, place)) : loop;
      if (corners.length < 3 || corners.length > 1000) {
        throw new InputError(`${place()}: a face needs 3 to 1000 corners, and this has ${corners.length}.`);
      }
      faces.push(...triangulate(corners, points));
      checkCount(file.name, faces.length);
      loop = [];
    } else if (word === 'solid' || word === 'endsolid') isSolidOpen = word === 'solid';
    else if (!OBJ_EXTRAS.includes(word) && !STL_EXTRAS.includes(word)) {
      throw new InputError(
        `${place()}: ${quoted(first)} begins no line of an STL or OBJ mesh. Export it as one of those.`,
      );
    }
  };
  let begun: Row | undefined;
  for (const { line, fields } of rowsOf(file, '#')) {
    // In OBJ, a backslash at the end of a line joins the next to it.
    const row = { line: begun?.line ?? line, fields: [...(begun?.fields ?? []), ...fields] };
    const isContinued =
      /^[vf]/.test(row.fields[0]) && row.fields.length < 2000 && fields[fields.length - 1].endsWith('\\');
    begun = isContinued ? { ...row, fields: row.fields.join(' ').slice(0, -1).trim().split(' ') } : undefined;
    if (!begun) read(row);
  }
  if (begun) throw new InputError(`${file.name} is cut short: its last line ends in a backslash. Copy it again.`);
  if (isSolidOpen) throw new InputError(`${file.name} is cut short: it has no "endsolid". Copy it again.`);
  return { points, faces };
}

/** An OBJ corner is v, v/vt or v/vt/vn. It counts from 1, or back from the last vertex if negative. */
function objIndex(field: string, known: number, place: () => string): number {
  const given = numberIn(field.split('/')[0], place);
  const index = given < 0 ? known + given : given - 1;
  if (Number.isInteger(index) && index >= 0 && index < known) return index;
  throw new InputError(
    `${place()}: there is no vertex ${given} among the ${known} above this line. They count from 1.`,
  );
}

/** Reads an STL or PLY file, binary or text, or an OBJ file. Coordinates are as given: scale them with `shapes.place`. */
export function readSurface(file: InputFile): Surface {
  const mesh = isPly(file.bytes) ? readPlySurface(file) : (readBinaryStl(file) ?? readText(file));
  const { min, max } = boundsOf(mesh.points);
  const grain = SAME_CORNER * distance(min, max);
  const surface = weld(mesh, (point) => point.map((part) => Math.round(part / grain)).join());
  if (surface.faces.length === 0) throw new InputError(`${file.name} has no faces. Give an STL, OBJ or PLY mesh.`);
  return surface;
}
