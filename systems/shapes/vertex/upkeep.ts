// What follows each step of a vertex sheet. First the moves that would invert a cell or lay it over another are taken
// back, so the sheet is sound. Then its topology changes wherever an edge, a cell or a gap has closed.

import { Cell } from '../../../components/cell.ts';
import { Edge, Vertex, VertexCell } from '../../../components/shapes.ts';
import { brief, confine, type Entity, nearestImage, SimulationError } from '../../../src/engine.ts';
import { forMovedCells, pinTest } from '../outline.ts';
import { Edit } from './edit.ts';
import { inner, isSimple, moved, norm, type Place, selfCrossing } from './polygon.ts';
import { type Approach, RimSearch } from './rim.ts';
import { bySlot, LastPlace, type Ring, type Sheet, type Side } from './sheet.ts';
import type { Transitions } from './transitions.ts';

/** `T1`, `T2` and `T3` are the changes of topology. `held` is a move of a vertex that was taken back. */
export type TransitionKind = 'T1' | 'T2' | 'T3' | 'held';

export interface UpkeepSettings {
  /** A triangle under this share of its preferred area is extruded. */
  readonly smallestArea: number;
  readonly stickyWalls: boolean;
  report(kind: TransitionKind, cells: readonly Entity[]): void;
}

/** What a step would have done to the sheet. */
interface Faults {
  readonly held: Set<Entity>;
  /** By cell that would have crossed itself: its ring, and the vertices of the smaller of its two loops. */
  readonly pinched: Map<Entity, { ring: Ring; lobe: Ring }>;
  readonly crossing: Approach[];
}

/** The vertices between two crossing sides, on the shorter way round. */
function smallerLobe(ring: Ring, corners: readonly Place[], [i, j]: [number, number]): Ring {
  const numbers = [...ring.keys()];
  const lobes = [numbers.slice(i + 1, j + 1), [...numbers.slice(j + 1), ...numbers.slice(0, i + 1)]];
  const [one, other] = lobes.map((lobe) =>
    lobe.slice(1).reduce((length, k, last) => length + norm(moved(corners[k], corners[lobe[last]], -1)), 0),
  );
  return lobes[one <= other ? 0 : 1].map((k) => ring[k]);
}

export class Upkeep {
  readonly #sheet: Sheet;
  /** The sheet as it is. */
  readonly #view: Edit;
  readonly #rim: RimSearch;

  constructor(
    private readonly transitions: Transitions,
    private readonly settings: UpkeepSettings,
  ) {
    this.#sheet = transitions.sheet;
    this.#view = new Edit(this.#sheet);
    this.#rim = new RimSearch(this.#view, transitions.shortest);
  }

  /** Gives the number of vertices that were held back. */
  run(): number {
    const [sheet, { transitions, settings }] = [this.#sheet.refresh(), this];
    const { sim } = sheet;
    this.#carryVertices();
    if (settings.stickyWalls) this.#stickToWalls();
    const closing = this.#closingSides();
    const { held, pinched, crossing } = this.#holdBack();
    const approaches = [...this.#rim.approaches(), ...crossing];
    const { x, y, $lastX, $lastY, edgeLength } = sim.columns(Vertex, LastPlace, Edge);
    const end = (sim.query(Vertex).at(-1) ?? 0) + 1;
    $lastX.set(x.subarray(0, end));
    $lastY.set(y.subarray(0, end));
    for (const vertex of [...held].sort(bySlot)) {
      for (const { entity, a, b } of sheet.sidesAt[vertex]) edgeLength[entity] = norm(sheet.span(a, b));
      settings.report('held', sheet.cellsAt[vertex]);
    }

    for (const cell of this.#vanishing(pinched)) {
      if (sheet.rings[cell].length !== 3 || !transitions.collapse(sheet.rings[cell], cell)) continue;
      sim.destroy(cell, 'extruded');
      settings.report('T2', [cell]);
    }
    for (const side of closing) {
      if (!sheet.has(side)) continue;
      const cells = new Set([side.left, side.right, ...sheet.cellsAt[side.a], ...sheet.cellsAt[side.b]]);
      if (transitions.exchange(side) === 'flipped') settings.report('T1', [...cells]);
    }
    // A vertex has reached a far edge of its own cell, so the cell gives up the lobe between them.
    for (const [cell, { ring, lobe }] of pinched)
      if (lobe.length > 0 && sheet.rings[cell] === ring && transitions.collapse(lobe)) settings.report('T1', [cell]);
    approaches.sort((one, other) => one.vertex - other.vertex || one.side.entity - other.side.entity);
    for (const { vertex, side } of approaches) {
      const cells = [side.left, ...sheet.cellsAt[vertex]];
      if (sheet.has(side) && sheet.isOnRim(vertex) && transitions.join(vertex, side)) settings.report('T3', cells);
    }
    for (const vertex of [...sheet.rosettes].sort(bySlot))
      while (sheet.rosettes.has(vertex) && transitions.split(vertex));
    return held.size;
  }

  /** Each vertex moves by the mean of the moves of its cells. */
  #carryVertices(): void {
    const { sim, cellsAt } = this.#sheet;
    const { x, y } = sim.columns(Vertex);
    const isPinned = pinTest(sim);
    forMovedCells(sim, (cell, dx, dy) => {
      for (const vertex of this.#sheet.ringOf(cell)) {
        if (isPinned(vertex)) continue;
        x[vertex] = confine(x[vertex] + dx / cellsAt[vertex].length, sim.space.x);
        y[vertex] = confine(y[vertex] + dy / cellsAt[vertex].length, sim.space.y);
      }
    });
  }

  /** A vertex of the rim that was within a shortest edge of a wall, as one is after a flip there, goes on to it. */
  #stickToWalls(): void {
    const { sim, rim } = this.#sheet;
    const { x, y, $lastX, $lastY } = sim.columns(Vertex, LastPlace);
    for (const [place, last, { boundary, min, max }] of [
      [x, $lastX, sim.space.x],
      [y, $lastY, sim.space.y],
    ] as const) {
      for (const { a } of boundary === 'walls' ? rim : [])
        for (const wall of [min, max]) if (Math.abs(last[a] - wall) < this.transitions.shortest) place[a] = wall;
    }
  }

  /** Measures the edges, and gives those that are short and shrinking, or have passed through zero. */
  #closingSides(): Side[] {
    const { sim } = this.#sheet;
    const { x, y, $lastX, $lastY, segmentA, segmentB, edgeLength } = sim.columns(Vertex, LastPlace, Edge);
    const [edges, periodX, periodY] = [sim.query(Edge), sim.space.x.period, sim.space.y.period];
    const { shortest } = this.transitions;
    const closing: Side[] = [];
    for (let k = 0; k < edges.length; k++) {
      const a = segmentA[edges[k]];
      const b = segmentB[edges[k]];
      const dx = nearestImage(x[b] - x[a], periodX);
      const dy = nearestImage(y[b] - y[a], periodY);
      const length = Math.sqrt(dx * dx + dy * dy);
      edgeLength[edges[k]] = length;
      if (length > 3 * shortest) continue;
      const oldX = nearestImage($lastX[b] - $lastX[a], periodX);
      const oldY = nearestImage($lastY[b] - $lastY[a], periodY);
      const isShrinking = length < shortest && dx * dx + dy * dy < oldX * oldX + oldY * oldY;
      const side = isShrinking || dx * oldX + dy * oldY < 0 ? this.#sheet.side(a, b) : undefined;
      if (side) closing.push(side);
    }
    return closing;
  }

  /** Puts vertices back until nothing is amiss. That ends, since the sheet was sound with all of them put back. */
  #holdBack(): Faults {
    const [sheet, view] = [this.#sheet, this.#view];
    const { sim } = sheet;
    const { x, y, $lastX, $lastY } = sim.columns(Vertex, LastPlace);
    const faults: Faults = { held: new Set(), pinched: new Map(), crossing: [] };
    const { held, pinched, crossing } = faults;
    const blamed = new Set<Entity>();
    const blame = (cell: Entity, ...choices: Ring[]): void => {
      const free = choices
        .map((choice) => choice.filter((vertex) => !held.has(vertex)))
        .find(({ length }) => length > 0);
      if (!free)
        throw new SimulationError(
          `At t = ${brief(sim.time)}, cell ${sim.get(cell, 'id')} is inverted or overlaps another, within rounding. ` +
            'Use precision f64, or keep the sheet nearer to the origin.',
        );
      for (const vertex of free) blamed.add(vertex);
    };
    const checkNotch = (into: Side, outOf: Side): void => {
      const [vertex, around] = [into.b, sheet.cellsAt[into.b]];
      const isAcute = inner(sheet.span(vertex, into.a), sheet.span(vertex, outOf.b)) > 0;
      if (!(isAcute || sheet.rosettes.has(vertex)) || !view.isOverfull(vertex, around)) return;
      blame(
        into.left,
        [into.a, vertex, outOf.b],
        around.flatMap((cell) => sheet.rings[cell]),
      );
      crossing.push(this.#rim.nearest(into, outOf));
    };
    for (let cells: ArrayLike<Entity> = sim.query(Cell); ; blamed.clear()) {
      for (const cell of sheet.measure(cells, true)) {
        const ring = sheet.rings[cell];
        const corners = view.outline(ring);
        if (isSimple(corners)) continue;
        const sides = selfCrossing(corners);
        if (!pinched.has(cell)) pinched.set(cell, { ring, lobe: sides ? smallerLobe(ring, corners, sides) : [] });
        blame(cell, sides?.flatMap((k) => [ring[k], ring[(k + 1) % ring.length]]) ?? [], ring);
      }
      for (const { 0: one, 1: other } of this.#rim.pairs()) {
        if (one.b === other.a) checkNotch(one, other);
        else if (other.b === one.a) checkNotch(other, one);
        else if (view.doMeet(one, other)) {
          blame(one.left, [one.a, one.b, other.a, other.b]);
          crossing.push(this.#rim.nearest(one, other));
        }
      }
      if (blamed.size === 0) return faults;
      for (const vertex of blamed) {
        held.add(vertex);
        [x[vertex], y[vertex]] = [$lastX[vertex], $lastY[vertex]];
      }
      cells = [...new Set([...blamed].flatMap((vertex) => sheet.cellsAt[vertex]))].sort(bySlot);
    }
  }

  /** The triangles that are all but gone, or were about to turn over. */
  #vanishing(pinched: Faults['pinched']): Entity[] {
    const { sim } = this.#sheet;
    const { cellSides, cellArea, radius } = sim.columns(VertexCell);
    const [cells, least, found] = [sim.query(Cell), this.settings.smallestArea * Math.PI, [] as Entity[]];
    for (let k = 0; k < cells.length; k++) {
      const cell = cells[k];
      if (cellSides[cell] !== 3) continue;
      const ring = this.#sheet.rings[cell];
      const isTiny = ring.every((a, at) => norm(this.#sheet.span(a, ring[(at + 1) % 3])) < this.transitions.shortest);
      if (isTiny || cellArea[cell] < least * radius[cell] ** 2 || pinched.has(cell)) found.push(cell);
    }
    return found;
  }
}
