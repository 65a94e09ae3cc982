import type { Simulation } from '../core/api.ts';
import { describeUnknown } from '../core/errors.ts';

export const MAP_NAMES = ['viridis', 'magma', 'cividis', 'blue-red', 'grey', 'blues', 'reds', 'sand', 'mist'] as const;
const MODES = ['slice', 'projection', 'cutaway'] as const;

/** How the entities that have a component are drawn. */
export type Depiction =
  /** Cells meet along edges. Tissue, liquid and matrix are continua. A wall is solid. A ball stays round. */
  | { readonly as: 'cell' | 'tissue' | 'liquid' | 'matrix' | 'wall' | 'ball' | 'nothing' }
  /** A capsule. `axis` names the fields of its unit vector, and `length` that between the centres of its caps. */
  | { readonly as: 'rod'; readonly axis: readonly string[]; readonly length: string; readonly radius?: string }
  /**
   * A link that is an edge or a triangle of a boundary. `corners` names its ends. Each of `of` names an entity field, of the
   * link or of its first corner, that gives a cell which it bounds. That cell is then drawn as its polygon or mesh.
   */
  | { readonly as: 'boundary'; readonly corners: readonly string[]; readonly of?: readonly string[] };

/** How a scenario is first shown, in the studio and in its report. */
export interface ViewHints {
  /** The field that colours cells and particles, the one that colours links, and the raster drawn beneath them. */
  colour?: string;
  linkColour?: string;
  raster?: string;
  /** If given, only entities with one of these components are coloured by `colour`. */
  colourOnly?: readonly string[];
  /** For a field whose values are the labels 0, 1, 2 ...: their names. */
  labels?: Readonly<Record<string, readonly string[]>>;
  /** For a field or raster: the ends of its colour bar, which otherwise follow its values, and its colour map. */
  ranges?: Readonly<Record<string, readonly [min: number, max: number]>>;
  maps?: Readonly<Record<string, (typeof MAP_NAMES)[number]>>;
  /** For a field of labels: their colours, as in CSS. */
  palettes?: Readonly<Record<string, readonly string[]>>;
  /** The names of components whose entities start hidden, such as boundary particles that would cover the rest. */
  hide?: readonly string[];
  /** By component, for those of your own, or to draw a built-in one in another way. */
  draw?: Readonly<Record<string, Depiction>>;
  /** The stem of a vector to draw as arrows: 'v' for the fields vx, vy and vz, or for three such rasters. */
  arrows?: string;
  /** The stem of the rasters of displacement by which the raster in view is deformed: 'u' for ux, uy and uz. */
  deform?: string;
  /** Draws the grips of a tensile test, along the top and the bottom of the raster. */
  grips?: boolean;
  /** Draws the path that each cell has taken. */
  tracks?: boolean;
  /** By raster: the level at which a contour is drawn. */
  contours?: Readonly<Record<string, number>>;
  /** Two opposite corners of what the camera frames, which is otherwise everything. */
  region?: readonly [min: readonly number[], max: readonly number[]];
  /** Planes to draw, beside the walls of the space: a point on each, and its normal. A mark is a thin line. */
  walls?: readonly { point: readonly number[]; normal: readonly number[]; isMark?: boolean }[];
  /** For 3D. A cutaway leaves out the nearest eighth. */
  mode?: (typeof MODES)[number];
}

export const VIEW_KEYS = [
  ...['colour', 'linkColour', 'raster', 'colourOnly', 'labels', 'ranges', 'maps', 'palettes', 'hide', 'draw'],
  ...['arrows', 'deform', 'grips', 'tracks', 'contours', 'region', 'walls', 'mode'],
];

/** Adds the names that the model has for a field's values, such as those of its cell types. */
export function withCategories({ categories }: Simulation, view: ViewHints): ViewHints {
  const known = Object.entries(categories).map(([field, each]) => [field, each.map(({ name }) => name)]);
  return known.length > 0 ? { ...view, labels: { ...Object.fromEntries(known), ...view.labels } } : view;
}

/** Warns of each hint that names nothing in the model. Call it at the end, when all components have been used. */
export function checkHints(sim: Simulation, view: ViewHints): void {
  const components = sim.components.map(({ name }) => name);
  const fields = sim.components.flatMap((component) => component.fields.map(({ name }) => name));
  const lengths = fields.flatMap((name) => (/.[xX]$/.test(name) ? [`|${name.slice(0, -1)}|`] : []));
  const tags = sim.components.flatMap(({ name, fields: own }) => (own.length === 0 ? [name] : []));
  const colours = [
    'id',
    'kind',
    'lineage',
    'state',
    ...(fields.includes('vx') ? ['speed'] : []),
    ...fields,
    ...lengths,
    ...tags,
  ];
  const rasters = sim.rasters.map(({ name }) => name);
  const check = (what: string, names: readonly (string | undefined)[], known: readonly string[]): void => {
    for (const name of names)
      if (name && !known.includes(name)) sim.warn(`The view hint is ignored. ${describeUnknown(what, name, known)}`);
  };
  check('part of view', Object.keys(view), VIEW_KEYS);
  check('field to colour by', [view.colour, view.linkColour], colours);
  check('raster', [view.raster, ...Object.keys(view.contours ?? {})], rasters);
  check('component to hide', view.hide ?? [], components);
  check('component', [...(view.colourOnly ?? []), ...Object.keys(view.draw ?? {})], components);
  const stems = [...fields, ...rasters].flatMap((name) => (/.[xX]$/.test(name) ? [name.slice(0, -1)] : []));
  check('vector', [view.arrows, view.deform], stems);
  check('mode', [view.mode], MODES);
  check('colour map', Object.values(view.maps ?? {}), MAP_NAMES);
  for (const part of ['labels', 'ranges', 'maps', 'palettes'] as const)
    check(`field or raster in ${part}`, Object.keys(view[part] ?? {}), [...colours, ...rasters]);
}
