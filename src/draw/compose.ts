import { AXES } from '../core/space.ts';
import { type Bounds, type Point, plus, pointFrom } from '../geometry/vector.ts';
import type { Units } from '../scenario/scenario.ts';
import { addBodies, type Bodies, colourBodies } from './bodies.ts';
import { own } from './colouring.ts';
import { depictionsOf, kindsIn } from './depictions.ts';
import { unitIn } from './format.ts';
import { framing, radiiOf } from './framing.ts';
import { addLinks } from './links.ts';
import { addArrows, addTrack, addWalls, arrowSpacing, meanVectors, sampledVectors } from './overlays.ts';
import { themeOf } from './palette.ts';
import { quantitiesOf, usualColour } from './quantities.ts';
import { type Legend, type Look, type Scene, union } from './scene.ts';
import { type Draft, ShapeList } from './shapes.ts';
import { addContour, addGrips, addRegionWalls, isWalls, planeOf, rasterBox, sheetOf, vectorPlanes } from './sheet.ts';
import { type Group, maskOf, type Part, partsNamed, type Source, shownRows } from './source.ts';

const LEAST_GRID = 100;

/** The wanted choice if it is on offer or is '' for none, and otherwise the usual one. */
function choose(wanted: string | undefined, offered: readonly string[], usual = ''): string {
  return wanted !== undefined && (wanted === '' || offered.includes(wanted)) ? wanted : usual;
}

/** The components of a multitude of points without size. They are the nodes of a grid, and would cover its raster. */
function gridsIn(points: Group): string[] {
  const hasSize = maskOf(points, partsNamed(points, ['Sphere', 'Vertex']));
  const isGrid = ({ rows }: Part): boolean => rows.length >= LEAST_GRID && !rows.some((row) => hasSize[row]);
  return kindsIn(points).flatMap((part) => (isGrid(part) ? [part.name] : []));
}

/** A component that every point has would only repeat the switch for them all. */
function layersOf({ points, links }: Source, hidden: readonly string[]): string[] {
  const some = kindsIn(points).filter(({ name, rows }) => rows.length < points.rows.length || hidden.includes(name));
  const kinds = [...some, ...links.flatMap(kindsIn)].map(({ name }) => name);
  return [...new Set([...(points.rows.length > 0 ? ['Position'] : []), ...kinds])];
}

/** By stem, the unit of each vector among the fields and rasters. */
function vectorsIn({ points, rasters }: Source): Map<string, string> {
  const all = [...points.parts.flatMap(({ fields }) => fields), ...rasters];
  const isFirst = (name: string): boolean =>
    /.x$/i.test(name) && all.some((other) => other.name === name.replace(/x$/, 'y').replace(/X$/, 'Y'));
  return new Map(all.flatMap(({ name, unit = '' }) => (isFirst(name) ? [[name.slice(0, -1), unit] as const] : [])));
}

function draftFor({ space }: Source, look: Scene['look'], { min, max }: Bounds, grain: number): Draft {
  const { mode, sliceAxis, sliceAt } = look;
  const isSlice = space.dimensions === 3 && mode === 'slice';
  const isOpen = space.dimensions === 3 && mode === 'cutaway';
  const middle = pointFrom((k) => (min[k] + max[k]) / 2);
  const [polygons, points, rods, films, lines] = Array.from({ length: 5 }, () => new ShapeList());
  return {
    ...{ polygons, points, rods, films, lines, look, space, grain },
    theme: themeOf(look),
    isFlat: isSlice || space.dimensions === 2,
    offSlice: (place) => (isSlice ? place[sliceAxis] - sliceAt : 0),
    // The eighth that faces the camera before it is turned.
    isCut: (place) => isOpen && place[0] < middle[0] && place[1] > middle[1] && place[2] > middle[2],
  };
}

/** A key with one entry says nothing, unless it was asked for or hides something. */
function isTelling(legends: readonly Legend[], isAsked: boolean): boolean {
  const [first] = legends;
  if (legends.length !== 1 || first.kind === 'scale' || first.entries.length !== 1) return true;
  return first.entries[0].isHidden || (isAsked && first.key !== '');
}

/** Draws whatever is there: entities with a position, links between them, and rasters. */
export function composeScene(source: Source, wanted: Look, units: Units): Scene {
  const { time, space, points, rasters } = source;
  const rasterNames = rasters.flatMap((each) => (isWalls(each) ? [] : [each.name]));
  const rasterName = choose(wanted.raster, rasterNames, rasterNames[0]);
  const raster = rasters.find(({ name }) => name === rasterName);
  const hide = wanted.hide ?? (raster ? gridsIn(points) : []);
  const rows = shownRows(points, hide);
  const [x, y, z] = AXES.map(points.column);
  const at = (row: number): Point => [x[row], y[row], z[row]];
  const depictions = depictionsOf(points, wanted);
  // Links stay in view when their ends are hidden.
  const framed = rows.length === 0 && source.links.length > 0 ? points.rows : rows;
  const { radii, grain, box } = radiiOf(points, framed, depictions);
  const bodies: Bodies = { ...depictions, group: points, rows, radii, at, colours: new Uint32Array(radii.length) };
  const boxes = rasters.filter((each) => each === raster || isWalls(each)).map(rasterBox);
  let { bounds, focus } = framing(source, framed, { box, grain, boxes }, wanted);

  const quantities = quantitiesOf(source, points, wanted, units);
  const ofLinks = source.links.map((group) => quantitiesOf(source, group, wanted, units));
  const vectors = vectorsIn(source);
  const choices = {
    colour: rows.length > 0 ? [...quantities.keys()] : [],
    linkColour: [...new Set(ofLinks.flatMap((each) => [...each.keys()]))],
    raster: rasterNames,
    arrows: [...vectors.keys()],
    layers: layersOf(source, hide),
  };
  const sliceAxis = space.dimensions === 2 ? 2 : (wanted.sliceAxis ?? 2);
  const look = {
    ...{ ...wanted, hide, sliceAxis, raster: rasterName },
    colour: choose(wanted.colour, [...quantities.keys()], usualColour(points)),
    linkColour: choose(wanted.linkColour, choices.linkColour),
    arrows: choose(wanted.arrows, choices.arrows),
    mode: wanted.mode ?? (raster ? 'slice' : 'projection'),
    sliceAt: space.dimensions === 2 ? 0 : (wanted.sliceAt ?? (focus.min[sliceAxis] + focus.max[sliceAxis]) / 2),
  };
  const draft = draftFor(source, look, focus, grain);

  // Cells that sense a substance have a field of its name, and the two then need keys of their own.
  const isTwin = rows.length > 0 && look.colour === rasterName;
  const quantity = quantities.get(look.colour)?.();
  const keys = colourBodies(
    bodies,
    quantity && isTwin ? { ...quantity, key: `${rasterName} at cells` } : quantity,
    look,
  );
  const links = addLinks(
    draft,
    bodies,
    source.links.map((group, k) => ({ group, quantity: ofLinks[k].get(look.linkColour)?.() })),
  );
  addBodies(draft, bodies, links.isOutlined);
  links.addOutlines();

  const moves = vectorPlanes(rasters, look.deform, look);
  const usual = { key: isTwin ? `${rasterName} field` : undefined, map: rows.length > 0 ? 'mist' : 'magma' } as const;
  const plane = raster && sheetOf(draft, raster, moves, units, usual);
  if (plane && moves.length > 0 && !look.region) {
    const { corner, across, up } = plane.sheet;
    [bounds, focus] = [bounds, focus].map((each) => union(each, { min: corner, max: plus(plus(corner, across), up) }));
  }
  if (raster && look.grips && look.sliceAxis !== 1) addGrips(draft, planeOf(raster, look), moves);
  const walls = rasters.filter(isWalls).flatMap((each) => addRegionWalls(draft, each));
  for (const each of rasters) {
    const level = own(look.contours, each.name);
    if (level !== undefined) addContour(draft, planeOf(each, look), level, draft.theme.ink, moves);
  }
  addWalls(draft, bounds, focus);
  const [step, planes] = [arrowSpacing(draft, focus), vectorPlanes(rasters, look.arrows, look)];
  const arrows =
    planes.length > 0
      ? sampledVectors(draft, planes, step)
      : look.arrows
        ? meanVectors(draft, bodies, look.arrows, step)
        : [];
  const arrowKeys = addArrows(draft, arrows, step, unitIn(vectors.get(look.arrows) ?? '', units));
  for (const [id, places] of source.tracks?.(look.tracks ? undefined : (look.followed ?? -1)) ?? [])
    addTrack(draft, places, id === look.followed ? 2.2 : 1.1);

  const balls = draft.points.shapes;
  let greatestRadius = 0;
  for (let k = 3; k < balls.coordinates.length; k += 4) greatestRadius = Math.max(greatestRadius, balls.coordinates[k]);
  const legends = [...(isTelling(keys, look.colour === wanted.colour) ? keys : []), links.legend, plane?.legend];
  return {
    ...{ time, space, units, look, choices, bounds, focus, greatestRadius, isFlat: draft.isFlat },
    ...{ points: balls, rods: draft.rods.shapes, lines: draft.lines.shapes },
    ...{ polygons: draft.polygons.polygons, films: draft.films.polygons },
    sheets: [...(plane ? [plane.sheet] : []), ...walls],
    legends: [...legends, ...arrowKeys].filter((legend) => legend !== undefined),
    counts: [rows.length, links.count],
  };
}

/** A viewer's choices, laid over a scenario's hints. */
export function over(hints: Look, chosen: Look): Look {
  const [ranges, maps] = [
    { ...hints.ranges, ...chosen.ranges },
    { ...hints.maps, ...chosen.maps },
  ];
  // A hint that limits what is coloured belongs to the hinted colour.
  const colourOnly = (chosen.colour ?? hints.colour) === hints.colour ? hints.colourOnly : undefined;
  return { ...hints, colourOnly, ...chosen, ranges, maps };
}
