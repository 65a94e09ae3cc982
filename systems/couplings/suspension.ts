import { Cell } from '../../components/cell.ts';
import { Dormant, Matter } from '../../components/liquid.ts';
import { Drag, Force, Mass, Sphere, Velocity } from '../../components/motion.ts';
import {
  checkNumber,
  component,
  neighbourSum,
  type OptionsOf,
  param,
  plugin,
  reduction,
  rule,
  type Simulation,
  without,
} from '../../src/engine.ts';
import { cells } from '../cells/cells.ts';
import { liquid } from '../liquid/liquid.ts';
import { liquidMedium } from '../liquid/medium.ts';
import { vectorFields } from '../motion/motion.ts';
import { checkIntegrator, keepSolvedVelocity } from './solved-velocity.ts';
import { refuseShapes } from './spheres.ts';

const Coupling = component(
  '$Coupling',
  {
    /** 1 for a cell, -1 for a particle that is free and -2 for one that is fixed. */
    $couplingRole: 0,
    $couplingDrag: 0,
    ...vectorFields('$coupling'),
  },
  { internal: true },
);

const name = 'suspension';
const COUPLED = [Sphere, Velocity, Force, Coupling, without(Dormant)] as const;

const ROLES = [
  rule({ name, over: [Matter, Coupling, Mass] }, (particle) => {
    particle.$couplingRole = -1;
  }),
  rule({ name, over: [Matter, Coupling, without(Mass), without(Dormant)] }, (particle) => {
    particle.$couplingRole = -2;
  }),
  rule({ name, over: [Cell, Velocity, Coupling] }, (cell) => {
    cell.$couplingRole = 1;
    [cell.vx, cell.vy, cell.vz] = [0, 0, 0];
  }),
];

const addCoupling = rule({ name, over: [Matter, Coupling, without(Dormant)] }, (particle) => {
  particle.fx += particle.$couplingX;
  particle.fy += particle.$couplingY;
  particle.fz += particle.$couplingZ;
});

const totals = reduction(
  { name, over: COUPLED, combine: { x: 'sum', y: 'sum', z: 'sum', gross: 'sum' } },
  ({ $couplingX: x, $couplingY: y, $couplingZ: z }) => ({ x, y, z, gross: Math.abs(x) + Math.abs(y) + Math.abs(z) }),
);

/** The forces between cells and liquid in the last step: the size of their vector sum, and the sum of their sizes. */
export async function couplingBalance(sim: Simulation): Promise<{ net: number; gross: number }> {
  const { x, y, z, gross } = await sim.reduce(totals);
  return { net: Math.abs(x) + Math.abs(y) + Math.abs(z), gross };
}

/** The force on a particle within a cell, over its speed through the cell. */
function frictionOf(sim: Simulation, permeability: number | undefined): number {
  const { spacing, viscosity, volume } = liquidMedium(sim);
  checkNumber('The viscosity of a liquid that carries cells', viscosity, { above: 0 });
  return (viscosity * volume) / (permeability ?? spacing ** 2 / 2);
}

/**
 * Suspends the cells of `cells()` in the liquid. A cell is a porous ball without inertia of its own: it drags on the
 * particles within it, and moves at the velocity at which that drag balances its other forces. So every force on a cell
 * is passed to the liquid, and a cell can grow or divide in a sealed channel.
 *
 * @example
 * sim.use(suspension({ permeability: 1e-12 }));
 */
export const suspension = plugin({
  name,
  stage: 'coupling',
  options: {
    permeability: param.number({
      ...{ optional: true, above: 0, unit: 'm^2' },
      about: "Darcy's permeability of a cell. By default half the squared spacing, at which liquid moves with the cell",
    }),
  },
  needs: [liquid, cells],
  check: (sim) => checkIntegrator(sim, name),
  stepLimit: (sim, { permeability }) => ({ advised: (0.25 * liquidMedium(sim).mass) / frictionOf(sim, permeability) }),
  build(sim, { permeability }) {
    const [{ spacing, mass }, friction] = [liquidMedium(sim), frictionOf(sim, permeability)];
    sim.require(Cell, Velocity);
    const params = { friction, perSpacing: 1 / spacing, wallStiffness: friction * (friction / mass) };
    const range = { field: 'radius', times: 1 } as const;
    const exchange = neighbourSum({ name, over: COUPLED, range, params }, ({ r, dx, dy, dz }, p, a, b) => {
      const roles = a.$couplingRole * b.$couplingRole;
      const depth = a.radius + b.radius - r;
      const drag = roles < 0 ? p.friction * Math.min(depth * p.perSpacing, 1) : 0;
      const repulsion = roles === -2 ? (p.wallStiffness * depth) / r : 0;
      return {
        $couplingDrag: drag,
        $couplingX: drag * (b.vx - a.vx) - repulsion * dx,
        $couplingY: drag * (b.vy - a.vy) - repulsion * dy,
        $couplingZ: drag * (b.vz - a.vz) - repulsion * dz,
      };
    });
    const balance = rule({ name, over: [Cell, Drag, Velocity, Coupling], params }, (cell, p, step) => {
      if (cell.$couplingDrag < 0.01 * p.friction) {
        step.fail('this cell is not in the liquid. Place cells within it, with a radius of at least its spacing.');
      }
      cell.drag = cell.$couplingDrag;
      // These sums were taken with the cell at rest.
      cell.fx += cell.$couplingX;
      cell.fy += cell.$couplingY;
      cell.fz += cell.$couplingZ;
      [cell.vx, cell.vy, cell.vz] = [cell.fx / cell.drag, cell.fy / cell.drag, cell.fz / cell.drag];
    });
    refuseShapes(sim, name);
    keepSolvedVelocity(sim, name, [Cell]);
    sim.register(Sphere, Velocity, Coupling, Dormant);
    sim.addSystem({
      name,
      before: 'liquid-step',
      uses: [],
      run() {
        for (const kernel of [...ROLES, exchange, balance, exchange, addCoupling]) sim.dispatch(kernel);
      },
    });
  },
});

export type SuspensionOptions = OptionsOf<typeof suspension>;
