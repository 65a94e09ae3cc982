// Makes the entities of a sheet follow an edit.

import { Drag } from '../../../components/motion.ts';
import { Edge, Vertex, VertexCell } from '../../../components/shapes.ts';
import type { Entity } from '../../../src/engine.ts';
import type { Edit } from './edit.ts';
import { norm } from './polygon.ts';
import { LastPlace, type Ring, type Sheet, type Side } from './sheet.ts';

/** A vertex's drag is shared among its cells, so a force on a cell moves the sheet as much as on its vertices. */
export function shareDrag({ sim, rings, cellsAt }: Sheet, cells: Iterable<Entity>): void {
  const { drag } = sim.columns(Drag);
  for (const cell of cells)
    drag[cell] = rings[cell].reduce((sum, vertex) => sum + drag[vertex] / cellsAt[vertex].length, 0);
}

/** Spawns the new vertices, moves the others, and gives the rings in slots. */
function placeVertices({ sheet, templates, places, rings }: Edit): Map<Entity, Ring> {
  const { sim } = sheet;
  const spawned = templates.map((template) => (template ? sim.clone(template) : sim.spawn([Vertex])));
  const slotOf = (vertex: number): Entity => (vertex < 0 ? spawned[-vertex - 1] : vertex);
  const { x, y, $lastX, $lastY } = sim.columns(Vertex, LastPlace);
  for (const [vertex, place] of places) {
    const slot = slotOf(vertex);
    x[slot] = $lastX[slot] = place[0];
    y[slot] = $lastY[slot] = place[1];
  }
  return new Map(Array.from(rings, ([cell, ring]) => [cell, ring.map(slotOf)]));
}

function forSides(rings: Iterable<Ring>, visit: (from: Entity, to: Entity) => void): void {
  for (const ring of rings) for (let k = 0; k < ring.length; k++) visit(ring[k], ring[(k + 1) % ring.length]);
}

/**
 * An edge between the same two cells as one that goes is its clone, so what rules have stored on it lasts.
 * For that, each of `daughters` counts as its `mother`.
 */
export function commit(edit: Edit, { mother = 0, daughters = [] as readonly Entity[] } = {}): void {
  const { sheet } = edit;
  const { sim } = sheet;
  const [changed, rings] = [edit.cells(), placeVertices(edit)];
  const old = [...rings.keys()].map((cell) => sheet.ringOf(cell));
  for (const [cell, ring] of rings) sheet.setRing(cell, ring);

  const [concerned, gone] = [[...rings.values(), ...old], [] as Side[]];
  forSides(concerned, (from, to) => {
    const side = sheet.side(from, to);
    if (!side) return;
    const left = sheet.owner(side.a, side.b);
    if (left === side.left && (sheet.owner(side.b, side.a) ?? left) === side.right) return;
    sheet.dropSide(side);
    gone.push(side);
  });
  const elder = (cell: Entity): Entity => (daughters.includes(cell) ? mother : cell);
  forSides(concerned, (from, to) => {
    if (sheet.side(from, to)) return;
    const [a, b] = sheet.owner(from, to) === undefined ? [to, from] : [from, to];
    const left = sheet.owner(a, b);
    if (left === undefined) return;
    const right = sheet.owner(b, a) ?? left;
    const [one, other] = [elder(left), elder(right)];
    const isAlike = (side: Side): boolean =>
      (side.left === one && side.right === other) || (side.left === other && side.right === one);
    const alike = one === other && left !== right ? [] : gone.filter(isAlike);
    const template = alike.find((side) => [side.a, side.b].some((end) => end === a || end === b)) ?? alike[0];
    const ends = { segmentA: a, segmentB: b, leftCell: left, rightCell: right };
    sheet.addSide({ entity: template ? sim.clone(template.entity, ends) : sim.spawn([Edge], ends), a, b, left, right });
  });

  for (const { entity } of gone) sim.destroy(entity, 'rearranged');
  const [vertices, around] = [new Set<Entity>(), new Set<Entity>()];
  forSides(concerned, (vertex) => vertices.add(vertex));
  for (const vertex of vertices) {
    if (sheet.cellsAt[vertex].length === 0) sim.destroy(vertex, 'rearranged');
    for (const cell of sheet.cellsAt[vertex]) around.add(cell);
  }
  for (const [cell, ring] of rings)
    if (ring.length > 0 && !sim.has(cell, Drag)) for (const vertex of ring) sim.remove(vertex, Drag);
  sheet.refresh().measure([...changed], true);
  shareDrag(sheet, around);
  const { cellSides, edgeLength } = sim.columns(VertexCell, Edge);
  for (const cell of changed) {
    cellSides[cell] = sheet.rings[cell].length;
    forSides([sheet.rings[cell]], (a, b) => {
      edgeLength[(sheet.side(a, b) as Side).entity] = norm(sheet.span(a, b));
    });
  }
}
