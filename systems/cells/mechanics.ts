import { Cell, Contact } from '../../components/cell.ts';
import {
  AXES,
  type Axis,
  linkSum,
  nearestImage,
  neighbourSum,
  type Pair,
  type Range,
  rule,
  type Simulation,
  type System,
  type View,
} from '../../src/engine.ts';
import type { ForceLaw } from './force-law.ts';

type Sized = Readonly<View<'radius'>>;

interface Constants {
  formula: ForceLaw['formula'];
  params: object;
  gain: number;
  /** 0 for a law that is not stretched. */
  diameter: number;
  range: number;
  fixedStrength: boolean;
  tension: typeof tension;
  along: typeof along;
}

/**
 * A kernel helper: force over distance. For a pair `size` times the standard diameter the law is stretched,
 * F(r) = size * law(r / size), which keeps its stiffness and so its time scale and step bounds.
 */
function tension(r: number, law: Constants, a: Sized, b: Sized): number {
  const scaled = law.diameter === 0 ? r : r * (law.diameter / (a.radius + b.radius));
  // Multiplying by a reciprocal lets the division run alongside the formula.
  return law.formula(scaled, law.params, a as never, b as never) * (law.gain / (law.fixedStrength ? r : scaled));
}

function along({ dx, dy, dz }: Pair, perLength: number): { fx: number; fy: number; fz: number } {
  return { fx: perLength * dx, fy: perLength * dy, fz: perLength * dz };
}

function constantsOf({ formula, params, gain, diameter = 0, range, options }: ForceLaw): Constants {
  return { formula, params, gain, diameter, range, fixedStrength: options.fixedStrength ?? false, tension, along };
}

const TOUCHING: Range<'radius'> = { field: 'radius', times: 1 };

/** Makes a Contact when two cells touch, and removes it once they are out of range. */
function contactTracker(reach: number): System {
  return {
    name: 'cell-contacts',
    phase: 'correction',
    uses: ['x', 'y', 'z', 'radius'],
    run(sim) {
      const { contactA, contactB } = sim.columns(Contact);
      const { x, y, z, radius } = sim.columns(Cell);
      const partners: number[][] = [];
      const distance = (a: number, b: number): number =>
        Math.hypot(
          nearestImage(x[b] - x[a], sim.space.x.period),
          nearestImage(y[b] - y[a], sim.space.y.period),
          nearestImage(z[b] - z[a], sim.space.z.period),
        );
      for (const contact of sim.query(Contact)) {
        const [a, b] = [contactA[contact], contactB[contact]];
        if (distance(a, b) >= reach * (radius[a] + radius[b])) sim.destroy(contact, 'torn');
        partners[a] ??= [];
        partners[a].push(b);
      }
      for (const a of sim.query(Cell)) {
        for (const b of sim.neighbours(a, [Cell], TOUCHING)) {
          if (b > a && !partners[a]?.includes(b)) sim.spawn([Contact], { contactA: a, contactB: b });
        }
      }
    },
  };
}

/** A wall pushes a cell as its own mirror image would, and never pulls. */
function wallPush(coordinate: number, axis: Axis, law: Constants, cell: Sized): number {
  if (axis.boundary !== 'walls') return 0;
  const range = law.diameter === 0 ? law.range : (2 * cell.radius * law.range) / law.diameter;
  const push = (gap: number): number => {
    const r = Math.max(2 * gap, 1e-6 * range);
    return r < range ? Math.max(-r * law.tension(r, law, cell, cell), 0) : 0;
  };
  return push(coordinate - axis.min) - push(axis.max - coordinate);
}

export function addMechanics(sim: Simulation, law: ForceLaw): void {
  const params = constantsOf(law);
  const { components = [], hysteresis } = law.options;
  const over = [Cell, ...components] as [typeof Cell];
  for (const component of components) sim.require(Cell, component);
  const reach = law.range / (law.diameter ?? 1);
  const range: Range<'radius'> = hysteresis ? TOUCHING : law.diameter ? { field: 'radius', times: reach } : law.range;
  const name = 'cell-forces';
  sim.addSystem(
    neighbourSum({ name, over, range, params, accumulate: true }, (pair, p, a, b) =>
      p.along(pair, p.tension(pair.r, p, a, b)),
    ),
    { phase: 'force' },
  );
  if (hysteresis) {
    const adhesion = linkSum(
      { name: 'contact-forces', over, links: Contact, params, accumulate: true },
      (pair, p, a, b) => {
        const touch = a.radius + b.radius;
        const isNecked =
          pair.dx * pair.dx + pair.dy * pair.dy + pair.dz * pair.dz >= touch * touch &&
          pair.r < touch * (p.range / p.diameter);
        return p.along(pair, isNecked ? p.tension(pair.r, p, a, b) : 0);
      },
    );
    sim.addSystem(adhesion, { phase: 'force' });
    sim.addSystem(contactTracker(reach));
  }
  const { space } = sim;
  if (AXES.every((axis) => space[axis].boundary !== 'walls')) return;
  const walls = rule({ name: 'wall-forces', over, params: { law: params, space, wallPush } }, (cell, p) => {
    cell.fx += p.wallPush(cell.x, p.space.x, p.law, cell);
    cell.fy += p.wallPush(cell.y, p.space.y, p.law, cell);
    cell.fz += p.wallPush(cell.z, p.space.z, p.law, cell);
  });
  sim.addSystem(walls, { phase: 'force' });
}
