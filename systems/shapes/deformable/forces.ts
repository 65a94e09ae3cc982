// The forces on a cortex, which are the whole gradient of
//   E = sum over faces (gamma - w_a w_b w_c / 2) A + sum over cells K (V ln(V / V0) - V + V0) + sum (k / 4) a_i min(d, 0)^2.
// d is a vertex's signed distance to another cell, and a_i its share of the area. w = W^(1/3) (1 - d^2 / c^2)^2 up to the
// range c, for the cell that makes it greatest. In 2D areas are lengths, and w has the square root of W.

import { Pressure } from '../../../components/cell.ts';
import { Face2D, Face3D } from '../../../components/face.ts';
import { CortexFace, CortexVertex, Deformable } from '../../../components/shapes.ts';
import { component, linkSum, nearestImage, rule, type Simulation, type Sum } from '../../../src/engine.ts';
import { areaPull } from '../faces.ts';
import type { ContactVisitor } from '../shape.ts';
import type { Packing } from './packing.ts';

/** Of a vertex: its cell's tension and pressure, its w, and k min(d, 0)^2 / 4. */
const Stress = component(
  '$CortexStress',
  { $cortexTension: 0, $cortexPressure: 0, $adhesionRoot: 0, $overlapEnergy: 0 },
  { internal: true },
);
const CortexSegment = component('CortexSegment', {}, { requires: [CortexFace, Face2D] });
const CortexTriangle = component('CortexTriangle', {}, { requires: [CortexFace, Face3D] });

/** A contact counts as touching within this share of the range of adhesion. */
const TOUCHING = 1 / 3;

const fromCell = rule(
  { name: 'cortex-stress', over: [CortexVertex, Stress], ends: [Deformable] },
  (vertex, _, { follow }) => {
    const cell = follow(vertex.vertexCell);
    [vertex.$cortexTension, vertex.$cortexPressure] = [cell.cortexTension, cell.innerPressure];
  },
);

function faceForces({ space }: Simulation, length: number): Sum<never> {
  const options = { name: 'cortex-forces', over: [CortexVertex, Stress], accumulate: true } as const;
  if (space.dimensions === 2) {
    return linkSum({ ...options, links: CortexSegment }, ({ r, dx, dy, link, end }, _, a, b) => {
      const contact = (a.$overlapEnergy + b.$overlapEnergy - a.$adhesionRoot * b.$adhesionRoot) / 2;
      const pull = (a.$cortexTension + link.extraTension + contact) / r;
      const push = (end === 0 ? 0.5 : -0.5) * a.$cortexPressure;
      return { fx: pull * dx + push * dy, fy: pull * dy - push * dx };
    });
  }
  const params = { length, space, nearestImage, areaPull };
  return linkSum({ ...options, links: CortexTriangle, params }, ({ link, end }, p, own, _, { follow }) => {
    const [a, b, c] = [follow(link.triangleA), follow(link.triangleB), follow(link.triangleC)];
    const side = (from: typeof a, to: typeof a): number[] => [
      p.nearestImage(to.x - from.x, p.space.x.period) * (1 / p.length),
      p.nearestImage(to.y - from.y, p.space.y.period) * (1 / p.length),
      p.nearestImage(to.z - from.z, p.space.z.period) * (1 / p.length),
    ];
    const [ab, bc, ca] = [side(a, b), side(b, c), side(c, a)];
    const u = end === 0 ? ab : end === 1 ? bc : ca;
    const back = end === 0 ? ca : end === 1 ? ab : bc;
    const v = [-back[0], -back[1], -back[2]];
    const overlap = (a.$overlapEnergy + b.$overlapEnergy + c.$overlapEnergy) * (1 / 3);
    const adhesion = 0.5 * a.$adhesionRoot * b.$adhesionRoot * c.$adhesionRoot;
    const [x, y, z] = p.areaPull(u, v, (own.$cortexTension + link.extraTension + overlap - adhesion) * p.length);
    const push = own.$cortexPressure * ((p.length * p.length) / 6);
    return {
      fx: x + push * (u[1] * v[2] - u[2] * v[1]),
      fy: y + push * (u[2] * v[0] - u[0] * v[2]),
      fz: z + push * (u[0] * v[1] - u[1] * v[0]),
    };
  });
}

/** Adds the forces along the gradients of d, and gives the deepest overlap. The other face's corners take the reaction. */
function pushContacts(
  sim: Simulation,
  { data, vertexCount, cellCount }: Packing,
  stiffness: number,
  loads: number[],
): number {
  const { fx, fy, fz, $adhesionRoot, $overlapEnergy } = sim.columns(CortexVertex, Stress);
  const { slots, owners, fans, firstFan, areas, shares, adhesions, contacts, touches, dimensions } = data;
  let deepest = 0;
  loads.length = cellCount;
  loads.fill(0);
  for (let vertex = 0; vertex < vertexCount; vertex++) {
    const slot = slots[vertex];
    let energy = 0;
    for (let record = 40 * vertex; record < 40 * vertex + 10 * touches[vertex]; record += 10) {
      const depth = -contacts[record + 5];
      let force = 0;
      if (depth > 0) {
        force = 0.5 * stiffness * shares[vertex] * depth;
        energy += 0.25 * stiffness * depth * depth;
        loads[owners[vertex]] += force;
        loads[owners[contacts[record] | 0]] += force;
        if (depth > deepest) deepest = depth;
      } else if (contacts[record + 9] === 0) continue;
      else {
        for (let k = 3 * firstFan[vertex]; k < 3 * firstFan[vertex + 1]; k += 3)
          force += areas[fans[k]] * adhesions[fans[k + 1]] * (dimensions === 3 ? adhesions[fans[k + 2]] : 1);
        force *= 0.5 * contacts[record + 9];
      }
      const x = force * contacts[record + 6];
      const y = force * contacts[record + 7];
      const z = force * contacts[record + 8];
      fx[slot] += x;
      fy[slot] += y;
      fz[slot] += z;
      for (let end = 0; end < 3; end++) {
        const weight = end === 0 ? 1 - contacts[record + 3] - contacts[record + 4] : contacts[record + 2 + end];
        const other = slots[contacts[record + end] | 0];
        fx[other] -= weight * x;
        fy[other] -= weight * y;
        fz[other] -= weight * z;
      }
    }
    $adhesionRoot[slot] = adhesions[vertex];
    $overlapEnergy[slot] = energy;
  }
  return deepest;
}

/** A contact's size is the mean of the two cells' areas that touch. */
export function visitContacts(packing: Packing, visit: ContactVisitor): void {
  const { data, vertexCount, cellCount } = packing.measure().search();
  const { cells, owners, contacts, touches, shares, range } = data;
  const sizes = new Map<number, number>();
  for (let vertex = 0; vertex < vertexCount; vertex++) {
    for (let record = 40 * vertex; record < 40 * vertex + 10 * touches[vertex]; record += 10) {
      if (contacts[record + 5] > TOUCHING * range) continue;
      const other = owners[contacts[record]];
      const pair = Math.min(owners[vertex], other) * cellCount + Math.max(owners[vertex], other);
      sizes.set(pair, (sizes.get(pair) ?? 0) + shares[vertex] / 2);
    }
  }
  for (const [pair, size] of sizes) visit(cells[Math.floor(pair / cellCount)], cells[pair % cellCount], size);
}

export interface CortexSettings {
  readonly length: number;
  /** k. */
  readonly stiffness: number;
  readonly hasPressure: boolean;
}

export function addCortexForces(
  sim: Simulation,
  packing: Packing,
  { length, stiffness, hasPressure }: CortexSettings,
): void {
  const { dimensions } = sim.space;
  sim.require(CortexFace, dimensions === 2 ? CortexSegment : CortexTriangle);
  if (hasPressure) sim.require(Deformable, Pressure);
  const loads: number[] = [];
  sim.addSystem({
    name: 'cortex-contacts',
    phase: 'force',
    derived: true,
    uses: [
      CortexVertex,
      Stress,
      dimensions === 2 ? Face2D : Face3D,
      'type',
      'cellVolume',
      'cellSurface',
      ...(hasPressure ? ['pressure'] : []),
    ],
    run() {
      const { cells, bodies } = packing.measure().search().data;
      if (pushContacts(sim, packing, stiffness, loads) > 0.5 * length)
        sim.warn(
          'Deformable cells overlap by over half an edge, so their contacts are wrong and they may pass through each other. ' +
            'Raise the repulsion, or lower the adhesion or whatever presses them together.',
        );
      const pressure = hasPressure ? sim.columns(Pressure).pressure : undefined;
      for (let cell = 0; pressure && cell < loads.length; cell++)
        pressure[cells[cell]] = loads[cell] / bodies[8 * cell + 1];
    },
  });
  const turgor = rule({ name: 'turgor', over: [Deformable], params: { dimensions } }, (cell, p, step) => {
    if (!(cell.cellVolume > 0)) step.fail('it has turned inside out. Use a smaller dt, or raise its bulkModulus.');
    const preferred = p.dimensions === 2 ? Math.PI * cell.radius ** 2 : ((4 * Math.PI) / 3) * cell.radius ** 3;
    cell.innerPressure = cell.bulkModulus * Math.log(preferred / cell.cellVolume);
  });
  sim.addSystem(turgor, { phase: 'force', derived: true });
  // Rules of the force phase may set tensions, so these two come after them.
  sim.addSystem(fromCell, { phase: 'force', last: true, derived: false });
  sim.addSystem(faceForces(sim, length), { phase: 'force', last: true });
}
