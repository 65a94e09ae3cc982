import type { Legend } from '../../../src/draw/colouring.ts';
import { paintFor } from '../../../src/draw/colouring.ts';
import { CATEGORIES } from '../../../src/draw/palette.ts';
import type { Units } from '../../../src/engine.ts';
import { kindsIn, type Quantity, quantitiesOf } from './quantities.ts';
import { type Box, type Look, type Scene, triple, union } from './scene.ts';
import { emptyBox, greatestRadius, linkShapes, pointShapes, shownRows, spaceBox, withoutStrays } from './shapes.ts';
import { rasterBox, sheetOf } from './sheet.ts';
import { type Group, maskOf, type Part, type Source } from './source.ts';

/** A lone cell is framed with room for this many radii, so that it has somewhere to grow. */
const LEAST_FRAME = 20;
const LEAST_GRID = 100;

/** The wanted choice if it is on offer or is '' for none, and otherwise the usual one. */
function choose(wanted: string | undefined, offered: readonly string[], usual = ''): string {
  return wanted !== undefined && (wanted === '' || offered.includes(wanted)) ? wanted : usual;
}

function usualColour(points: Group): string {
  const cells = points.parts.find(({ name }) => name === 'Cell');
  if (cells?.rows.length !== points.rows.length) return points.rows.length > 0 ? 'kind' : '';
  const [type, generation] = [points.column('type'), points.column('generation')];
  if (cells.rows.some((row) => type[row] !== type[cells.rows[0]])) return 'type';
  return cells.rows.some((row) => generation[row] > 0) ? 'lineage' : 'type';
}

/** The components of a multitude of points without size. They are the nodes of a grid, and would cover its raster. */
function gridsIn(points: Group): string[] {
  const hasSize = maskOf(
    points,
    points.parts.filter(({ name }) => name === 'Sphere'),
  );
  const isGrid = ({ rows }: Part): boolean => rows.length >= LEAST_GRID && !rows.some((row) => hasSize[row]);
  return kindsIn(points)
    .filter(isGrid)
    .map(({ name }) => name);
}

/** Fills in axes along which there is nothing, and widens the box to at least `least`. */
function settle({ min, max }: Box, least: number): Box {
  const isKnown = (k: number): boolean => Number.isFinite(max[k] - min[k]);
  const sides = triple((k) => (isKnown(k) ? max[k] - min[k] : 0));
  const middle = triple((k) => (isKnown(k) ? (min[k] + max[k]) / 2 : 0));
  const floor = Math.max(...sides) < least ? least : Math.max(...sides) > 0 ? 0 : 1;
  const half = triple((k) => Math.max(sides[k], floor) / 2);
  return { min: triple((k) => middle[k] - half[k]), max: triple((k) => middle[k] + half[k]) };
}

function composeLinks(source: Source, look: Look, units: Units) {
  const links = source.links.map((group) => ({
    group,
    rows: shownRows(group, look.hide ?? []),
    quantities: quantitiesOf(source, group, look, units),
  }));
  const offered = [...new Set(links.flatMap(({ quantities }) => [...quantities.keys()]))];
  const linkColour = choose(look.linkColour, offered);
  let shown: Quantity | undefined;
  const valued = links.map((link) => {
    const quantity = link.quantities.get(linkColour)?.();
    shown ??= quantity;
    return { ...link, values: quantity?.gather(link.rows) ?? [] };
  });
  const paint =
    shown &&
    paintFor(
      shown,
      valued.map(({ values }) => values),
      look,
    );
  const [lines, triangles] = [2, 3].map((corners) => {
    const alike = valued.filter(({ group }) => group.ends.length === corners);
    const shapes = linkShapes(source, alike, corners);
    let first = 0;
    for (const { rows, values } of alike) {
      paint?.apply(values, shapes.colours.subarray(first));
      first += rows.length;
    }
    return shapes;
  });
  return { lines, triangles, offered, linkColour, legend: paint?.legend };
}

/** A component that every point has would only repeat the switch for them all. */
function layersOf({ points, links }: Source, hidden: readonly string[]): string[] {
  const some = kindsIn(points).filter(({ name, rows }) => rows.length < points.rows.length || hidden.includes(name));
  const kinds = [...some, ...links.flatMap(kindsIn)].map(({ name }) => name);
  return [...new Set([...(points.rows.length > 0 ? ['Position'] : []), ...kinds])];
}

/** Draws whatever is there: entities with a position, links between them, and one raster. */
export function composeScene(source: Source, wanted: Look, units: Units): Scene {
  const { time, space, points, rasters } = source;
  const rasterNames = rasters.map(({ name }) => name);
  const rasterName = choose(wanted.raster, rasterNames, rasterNames[0]);
  const raster = rasters.find(({ name }) => name === rasterName);
  const hide = wanted.hide ?? (raster ? gridsIn(points) : []);
  const rows = shownRows(points, hide);
  const { shapes, box, grain } = pointShapes(points, rows);
  const quantities = quantitiesOf(source, points, wanted, units);
  const offered = [...quantities.keys()];
  const colour = choose(wanted.colour, offered, usualColour(points));
  const quantity = quantities.get(colour)?.();
  const legends: (Legend | undefined)[] = [];
  if (quantity && rows.length > 0) {
    const values = quantity.gather(rows);
    const paint = paintFor(quantity, [values], wanted);
    paint.apply(values, shapes.colours);
    // A key with one entry says nothing, unless it was asked for.
    const isIdle = paint.legend.kind === 'labels' && paint.legend.entries.length === 1 && colour !== wanted.colour;
    if (!isIdle) legends.push(paint.legend);
  } else shapes.colours.fill(CATEGORIES[0]);

  const { lines, triangles, ...links } = composeLinks(source, wanted, units);
  const fixed = union(spaceBox(source), raster ? rasterBox(raster) : emptyBox());
  // Links stay in view when their ends are hidden.
  const all = rows.length === 0 && source.links.length > 0 ? pointShapes(points, points.rows) : { shapes, box, grain };
  const bounds = settle(union(all.box, fixed), 0);
  const { region, sliceAxis = 2 } = wanted;
  const focus = region
    ? { min: triple((k) => region[0][k] ?? bounds.min[k]), max: triple((k) => region[1][k] ?? bounds.max[k]) }
    : settle(union(withoutStrays(all.shapes, all.box), fixed), LEAST_FRAME * all.grain);
  const look = {
    ...wanted,
    hide,
    colour,
    linkColour: links.linkColour,
    raster: rasterName,
    mode: wanted.mode ?? (raster ? 'slice' : 'projection'),
    sliceAxis,
    sliceAt: wanted.sliceAt ?? (focus.min[sliceAxis] + focus.max[sliceAxis]) / 2,
  };
  const plane = raster && sheetOf(raster, look, units);
  return {
    ...{ time, space, units, look, bounds, focus, points: shapes, lines, triangles },
    choices: {
      colour: rows.length > 0 ? offered : [],
      linkColour: links.offered,
      raster: rasterNames,
      layers: layersOf(source, hide),
    },
    sheet: plane?.sheet,
    legends: [...legends, links.legend, plane?.legend].filter((legend) => legend !== undefined),
    grain: all.grain,
    greatestRadius: greatestRadius(shapes),
  };
}
