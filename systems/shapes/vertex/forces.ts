// The forces of the vertex model. An edge e from a to b, with the cell L on its left and R on its right, gives
//   force on a = T e / |e| + (p_L - p_R) (e_y, -e_x) / 2,  and on b the same with -T,
// where p = K (A0 - A) and T = Lambda + Gamma_L (P_L - P0_L) + Gamma_R (P_R - P0_R). At the rim, R's terms are 0.

import { Pressure } from '../../../components/cell.ts';
import { Edge, TautEdge, Vertex, VertexCell } from '../../../components/shapes.ts';
import { component, linkSum, rule, type Simulation } from '../../../src/engine.ts';

/** By the types of two cells. The last column is for the rim. A single row serves all types. */
export type TensionTable = readonly (readonly number[])[];

/** Of a cell, Gamma (P - P0). Of an edge, p_L - p_R. */
const Stress = component('$SheetStress', { $perimeterStress: 0, $pressureStep: 0 }, { internal: true });
const StressedEdge = component('StressedEdge', {}, { requires: [TautEdge, Stress] });

const cellStress = rule({ name: 'vertex-cell-stress', over: [VertexCell, Stress] }, (cell) => {
  const side = Math.sqrt(Math.PI) * cell.radius;
  cell.innerPressure = cell.areaStiffness * (side * side - cell.cellArea);
  cell.$perimeterStress = cell.contractility * (cell.cellPerimeter - cell.shapeIndex * side);
});

const compression = rule({ name: 'pressure', over: [VertexCell, Pressure] }, (cell) => {
  cell.pressure = Math.max(cell.innerPressure, 0);
});

export function addSheetForces(sim: Simulation, table: TensionTable, shortest: number, hasPressure: boolean): void {
  sim.require(Edge, StressedEdge);
  const edgeStress = rule(
    { name: 'edge-stress', over: [Edge, Stress], ends: [VertexCell, Stress], params: { table } },
    (edge, p, { follow }) => {
      const [left, right] = [follow(edge.leftCell), follow(edge.rightCell)];
      const isRim = edge.leftCell === edge.rightCell;
      const line =
        p.table.length === 1 ? p.table[0][isRim ? 1 : 0] : p.table[left.type][isRim ? p.table.length : right.type];
      edge.edgeTension = line + edge.extraTension + left.$perimeterStress + (isRim ? 0 : right.$perimeterStress);
      edge.$pressureStep = left.innerPressure - (isRim ? 0 : right.innerPressure);
    },
  );
  // The pull of an edge that cannot flip fades with its length, or its stiffness T / |e| would have no bound.
  const vertexForces = linkSum(
    { name: 'vertex-forces', over: [Vertex], links: StressedEdge, params: { shortest }, accumulate: true },
    ({ r, dx, dy, link, end }, p) => {
      const [pull, push] = [link.edgeTension / Math.max(r, p.shortest), (end === 0 ? 0.5 : -0.5) * link.$pressureStep];
      return { fx: pull * dx + push * dy, fy: pull * dy - push * dx };
    },
  );
  sim.addSystem(cellStress, { phase: 'force', derived: true });
  if (hasPressure) {
    sim.require(VertexCell, Pressure);
    sim.addSystem(compression, { phase: 'force', derived: true });
  }
  // Rules of the force phase may set extraTension, so these two come after them.
  sim.addSystem(edgeStress, { phase: 'force', last: true, derived: true });
  sim.addSystem(vertexForces, { phase: 'force', last: true });
}
