// The 2D vertex model: each cell is a polygon that shares its edges, and the vertices move down the gradient of
//   E = sum over cells [K/2 (A - A0)^2 + Gamma/2 (P - P0)^2] + sum over edges Lambda l.
// Farhadifar, Roeper, Aigouy, Eaton and Juelicher 2007, https://doi.org/10.1016/j.cub.2007.11.049

import { Cell } from '../../../components/cell.ts';
import { Drag } from '../../../components/motion.ts';
import { Edge, Vertex, VertexCell } from '../../../components/shapes.ts';
import {
  checkKeys,
  checkNumber,
  type Entity,
  InputError,
  type OptionsOf,
  type ParamValues,
  param,
  plugin,
  type Simulation,
  type StepLimit,
} from '../../../src/engine.ts';
import { type CellTypes, extremeOf } from '../../cells/cell-types.ts';
import { cells } from '../../cells/cells.ts';
import { isFunction } from '../../options.ts';
import { adoptCells, leastDrag, limitFor, refuseDrags } from '../adopt.ts';
import { addWallReaction, Centroid, followPins, RADIUS, untilRestored } from '../outline.ts';
import { type ContactVisitor, setShape } from '../shape.ts';
import { shareDrag } from './commit.ts';
import { addSheetForces, type TensionTable } from './forces.ts';
import { after, LastPlace, Sheet, type Side } from './sheet.ts';
import { tileNewcomers } from './tiling.ts';
import { Transitions } from './transitions.ts';
import { type TransitionKind, Upkeep } from './upkeep.ts';

/** `cells` holds lasting ids. For a T1, those that part come first. */
export interface Transition {
  readonly kind: TransitionKind;
  readonly time: number;
  readonly cells: readonly number[];
}

type Tensions = Readonly<Record<string, Readonly<Record<string, number>>>>;

const OPTIONS = {
  radius: RADIUS,
  areaStiffness: param.number({ default: 10, min: 0, unit: 'force/length^3', about: 'K, which cells start with' }),
  contractility: param.number({ default: 0.5, min: 0, unit: 'force/length', about: 'Gamma, likewise' }),
  shapeIndex: param.number({ default: 3.5, min: 0, about: 'P0 / sqrt(A0), likewise' }),
  lineTension: param.number({ default: 0, unit: 'force', about: 'Lambda, on an edge between two cells' }),
  rimTension: param.number({ optional: true, unit: 'force', about: 'Lambda on the rim; by default lineTension' }),
  adhesion: param.number({
    ...{ default: 0, min: 0, unit: 'force' },
    about: "Taken off Lambda between two cells, times their types' factor of adhesion",
  }),
  tensions: param.value<Tensions>({
    optional: true,
    about: 'Lambda by pair of types, in place of the three above. The rim is called medium',
    expected: 'a table such as { a: { a: 0.1, b: 0.3, medium: 0.5 } }',
    accepts: (value) =>
      typeof value === 'object' && Object.values(value ?? [0]).every((row) => typeof row === 'object'),
  }),
  shortestEdge: param.number({
    ...{ default: 0.05, min: 0.001, max: 0.2, unit: 'sqrt(A0)' },
    about: 'A shrinking edge flips under this length',
  }),
  smallestArea: param.number({
    default: 0.001,
    above: 0,
    max: 0.5,
    unit: 'A0',
    about: 'A triangle is extruded if it is smaller, or if all its edges are short enough to flip',
  }),
  confluent: param.flag({
    optional: true,
    about: 'Whether the first cells tile the whole space. By default they do if they prefer over 0.7 of it',
  }),
  stickyWalls: param.flag({ default: false, about: 'A vertex that reaches a wall stays on it, and slides' }),
  onTransition: param.value<(transition: Transition) => void>({
    ...{ optional: true, expected: 'a function', accepts: isFunction },
    about: 'Called for each T1, T2 and T3, and for each vertex that is held back',
  }),
};

type Options = ParamValues<typeof OPTIONS>;

/** The perimeter of a regular hexagon of area 1. */
const HEXAGON = Math.sqrt(8 * Math.sqrt(3));
/** Holding back more moves than both this number and this share of all is reported. */
const [MANY_HELD, HELD_SHARE] = [200, 0.002];
/** A cell that goes for one of these reasons is squeezed out by its neighbours. Any other leaves a hole. */
const DEATHS = ['died', 'apoptosis', 'necrosis'];

function tensionTable({ lineTension, rimTension, adhesion, tensions }: Options, types?: CellTypes): TensionTable {
  if (!tensions && !types?.adhesion) return [[lineTension - adhesion, rimTension ?? lineTension]];
  if (!types) throw new InputError('The tensions of vertexCells name cell types. Give those to cells({ types }).');
  const [{ names }, columns] = [types, [...types.names, 'medium']];
  for (const row of [tensions ?? {}, ...Object.values(tensions ?? {})])
    checkKeys('cell type in tensions', row, columns);
  if (names.includes('medium') || tensions?.medium?.medium !== undefined)
    throw new InputError(
      'In tensions, "medium" is what lies outside the rim. It is no type, and has no edge with itself.',
    );
  return names.map((a, i) =>
    columns.map((b, j) => {
      const [one, other] = [tensions?.[a]?.[b], tensions?.[b]?.[a]];
      if (one !== undefined && other !== undefined && one !== other)
        throw new InputError(
          `The tension of ${a} with ${b} is ${one}, but that of ${b} with ${a} is ${other}. Give one.`,
        );
      const usual =
        b === 'medium' ? (rimTension ?? lineTension) : lineTension - adhesion * (types.adhesion?.[i][j] ?? 1);
      return checkNumber(`The tension of ${a} with ${b}`, one ?? other ?? usual);
    }),
  );
}

const shortestOf = ({ radius, shortestEdge }: Options): number => shortestEdge * Math.sqrt(Math.PI) * radius;

/** A honeycomb's greatest stiffness is 2.6 K A + 9 Gamma + 3 T / l. The advice also follows an edge until it flips. */
function sheetStep(sim: Simulation, options: Options): StepLimit | undefined {
  const most = (field: string): number => extremeOf(sim, VertexCell, field, Math.max);
  const [side, contractility] = [Math.sqrt(Math.PI) * most('radius'), most('contractility')];
  const indices = [most('shapeIndex'), extremeOf(sim, VertexCell, 'shapeIndex', Math.min)];
  const cortex = 2 * contractility * side * Math.max(...indices.map((index) => Math.abs(HEXAGON - index)));
  const lines = tensionTable(options, cells.optionsIn(sim)?.types).flat();
  const extra = Math.max(extremeOf(sim, Edge, 'extraTension', Math.max), 0);
  const tension = Math.max(...lines.map(Math.abs)) + extra + cortex;
  const stiffness = 2.6 * most('areaStiffness') * side * side + 9 * contractility + (18 * extra) / (HEXAGON * side);
  const drag = leastDrag(sim, Vertex);
  return limitFor(sim, drag / (stiffness + tension / shortestOf(options)), (2 * drag) / stiffness, 'the vertex cells');
}

export function transitionsIn(sim: Simulation): Transitions {
  const current = sim.workspace.shared.get('vertex sheet') as (() => { transitions: Transitions }) | undefined;
  if (!current) throw new InputError('A sheet needs sim.use(cells({ shape: vertexCells() })) first.');
  const { transitions } = current();
  transitions.sheet.refresh();
  return transitions;
}

function addHooks(sim: Simulation, { confluent }: Options): void {
  const sheet = (): Sheet => transitionsIn(sim).sheet;
  sim.onAdd(Cell, ({ entity }) => {
    if (sheet().ringOf(entity).length === 0) tileNewcomers(transitionsIn(sim), confluent);
  });
  sim.onRemove(Cell, ({ entity, cause }) => {
    const [transitions, ring] = [transitionsIn(sim), sheet().ringOf(entity)];
    if (ring.length === 0) return;
    const isSqueezed = DEATHS.includes(cause) && !ring.some((vertex) => transitions.sheet.isOnRim(vertex));
    if (!(isSqueezed && transitions.collapse(ring, entity))) transitions.remove(entity);
  });
  const refuse = (part: string, entity: Entity): never => {
    throw new InputError(
      `${part} ${sim.get(entity, 'id')} belongs to a cell, and cannot go by itself. Destroy the cell.`,
    );
  };
  sim.onRemove(Vertex, ({ entity }) => sheet().cellsAt[entity]?.length > 0 && refuse('Vertex', entity));
  sim.onRemove(Edge, ({ entity }) => {
    if (sheet().side(sim.get(entity, 'segmentA'), sim.get(entity, 'segmentB'))?.entity === entity)
      refuse('Edge', entity);
  });
  sim.onSet('drag', (vertex) => shareDrag(sheet(), sheet().cellsAt[vertex] ?? []));
  const isHeld = (vertex: Entity): boolean => sheet().cellsAt[vertex].some((cell) => !sim.has(cell, Drag));
  followPins(sim, (cell) => sheet().ringOf(cell), isHeld);
}

function visitJunctions(sheet: Sheet, visit: ContactVisitor): void {
  const { edgeLength } = sheet.sim.columns(Edge);
  for (const cell of sheet.sim.query(Cell)) {
    const [ring, lengths] = [sheet.ringOf(cell), new Map<Entity, number>()];
    for (const vertex of ring) {
      const { entity, left, right } = sheet.side(vertex, after(ring, vertex)) as Side;
      const other = left === cell ? right : left;
      if (other > cell) lengths.set(other, (lengths.get(other) ?? 0) + edgeLength[entity]);
    }
    for (const [other, length] of lengths) visit(cell, other, length);
  }
}

/**
 * Cells as the polygons of a 2D sheet, for `cells({ shape })`. Spawned cells get their Voronoi tiles, and `spawnSheet`
 * takes outlines or a label image. The `drag` of `cells` is that of each vertex. Edges flip (T1), small triangles are
 * extruded (T2) and rims that meet are joined (T3). A move that would invert a cell or overlap two is not made.
 * The defaults suit cells of diameter 1 that relax within a unit of time.
 *
 * @example
 * sim.use(cells({ shape: vertexCells({ shapeIndex: 3.6, lineTension: 0.1 }), cycle: waiting.erlang(18, 8) }));
 * for (const point of honeycomb(3)) sim.spawn([Cell], point);
 */
export const vertexCells = plugin({
  name: 'vertex-cells',
  stage: 'mechanics',
  options: OPTIONS,
  serves: [VertexCell],
  needs: [cells],
  stepLimit: sheetStep,
  build(sim, options) {
    const { areaStiffness, contractility, shapeIndex, smallestArea, stickyWalls, onTransition } = options;
    const { x, y, dimensions } = sim.space;
    if (dimensions !== 2)
      throw new InputError('Vertex cells are 2D. Set space.dimensions to 2, or use deformableCells.');
    if (options.confluent && !((x.max - x.min) * (y.max - y.min) < Infinity))
      throw new InputError('A confluent sheet fills the space, so give both axes two walls or a period.');
    if (stickyWalls && x.boundary !== 'walls' && y.boundary !== 'walls')
      throw new InputError(
        'vertexCells has stickyWalls, but the space has no walls. Give it some, or remove that option.',
      );
    const { types, pressure = false } = adoptCells(sim, 'vertexCells', VertexCell, options, options.radius);
    refuseDrags(sim, 'a vertex cell has that of its vertices. Set it on them');
    sim.require(Vertex, Drag);
    sim.register(Edge, Centroid, LastPlace);
    sim.setDefaults(VertexCell, { areaStiffness, contractility, shapeIndex });
    const report = (kind: TransitionKind, concerned: readonly Entity[]): void =>
      onTransition?.({ kind, time: sim.time, cells: concerned.map((cell) => sim.get(cell, 'id')) });
    const current = untilRestored(sim, 'vertex sheet', () => {
      const transitions = new Transitions(new Sheet(sim), shortestOf(options));
      return { transitions, upkeep: new Upkeep(transitions, { smallestArea, stickyWalls, report }) };
    });
    sim.workspace.shared.set('vertex sheet', current);
    setShape(sim, {
      divide: (mother, axis) => transitionsIn(sim).divide(mother, axis && [axis.x, axis.y, 0]),
      contacts: (visit) => visitJunctions(current().transitions.sheet, visit),
    });
    addHooks(sim, options);

    const uses = ['x', 'y', 'cellArea', 'cellPerimeter', Edge, Centroid];
    const measure = (): void => void current().transitions.sheet.measure(sim.query(Cell), false);
    sim.addSystem({ name: 'vertex-cell-sizes', phase: 'neighbours', uses, run: measure });
    addSheetForces(sim, tensionTable(options, types), shortestOf(options), pressure);
    addWallReaction(sim, stickyWalls);
    const moves = sim.state('vertex moves', { all: 0, held: 0 });
    sim.addSystem({
      name: 'vertex-topology',
      phase: 'events',
      run() {
        moves.all += sim.count(Vertex);
        moves.held += current().upkeep.run();
        if (moves.held > Math.max(MANY_HELD, HELD_SHARE * moves.all))
          sim.warn(
            `Over ${100 * HELD_SHARE} % of the vertices' moves were held back, since they would have inverted or overlapped cells. ` +
              'Use a smaller dt, or look for crushed cells and negative tensions.',
          );
      },
    });
  },
});

export type VertexCellOptions = OptionsOf<typeof vertexCells>;
