import { Cell, Contact, Pressure } from '../../components/cell.ts';
import {
  AXES,
  type Axis,
  component,
  linkSum,
  nearestImage,
  neighbourSum,
  type Pair,
  type Range,
  rule,
  type Simulation,
  type Sum,
  type System,
  type View,
} from '../../src/engine.ts';
import type { ForceLaw } from './force-law.ts';

type Sized = Readonly<View<'radius' | 'type'>>;

/** By the types of two cells: the factor on the attraction between them. */
export type AdhesionTable = readonly (readonly number[])[];

/** The sum of the repulsions on a cell. It is internal, so that the force sum shares its list with other sums. */
const Load = component('$Load', { $compressiveLoad: 0 }, { internal: true });

export interface Constants {
  formula: ForceLaw['formula'];
  params: object;
  gain: number;
  /** 0 for a law that is not stretched. */
  diameter: number;
  range: number;
  fixedStrength: boolean;
  adhesion: AdhesionTable | null;
  tension: typeof tension;
  along: typeof along;
  wallRepulsion: typeof wallRepulsion;
}

/**
 * A kernel helper: force over distance. For a pair `size` times the standard diameter the law is stretched,
 * F(r) = size * law(r / size), which keeps its stiffness and so its time scale and step bounds.
 */
function tension(r: number, law: Constants, a: Sized, b: Sized): number {
  const scaled = law.diameter === 0 ? r : r * (law.diameter / (a.radius + b.radius));
  // Multiplying by a reciprocal lets the division run alongside the formula.
  const force = law.formula(scaled, law.params, a as never, b as never) * (law.gain / (law.fixedStrength ? r : scaled));
  return law.adhesion && force > 0 ? force * law.adhesion[a.type][b.type] : force;
}

function along({ dx, dy, dz }: Pair, perLength: number): { fx: number; fy: number; fz: number } {
  return { fx: perLength * dx, fy: perLength * dy, fz: perLength * dz };
}

/** A law as the `params` of a kernel, with the helpers that evaluate it. */
export function constantsOf(law: ForceLaw, adhesion: AdhesionTable | null): Constants {
  const { formula, params, gain, diameter = 0, range, options } = law;
  const { fixedStrength = false } = options;
  return { formula, params, gain, diameter, range, fixedStrength, adhesion, tension, along, wallRepulsion };
}

export function reachOf({ range, diameter, options }: ForceLaw): Range<'radius'> {
  return options.hysteresis ? TOUCHING : diameter ? { field: 'radius', times: range / diameter } : range;
}

function addPressure(sim: Simulation, forces: Sum<never>): void {
  sim.require(Cell, Pressure);
  const clear = rule({ name: 'clear-pressure', over: [Cell, Load] }, (cell) => {
    cell.$compressiveLoad = 0;
  });
  const params = { dimensions: sim.space.dimensions };
  const press = rule({ name: 'pressure', over: [Pressure, Load], params }, (cell, { dimensions }) => {
    cell.pressure = cell.$compressiveLoad / (2 * (dimensions - 1) * Math.PI * cell.radius ** (dimensions - 1));
  });
  sim.addSystem(clear, { phase: 'neighbours' });
  sim.addSystem(press, { phase: 'correction' });
  sim.addSystem({
    name: 'first-pressure',
    after: 'pressure',
    derived: true,
    uses: [],
    run(_, { dt }) {
      if (dt === 0 && sim.steps === 0) for (const kernel of [clear, forces, press]) sim.dispatch(kernel);
    },
  });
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

/** A kernel helper: a wall at `gap` from a cell's centre pushes it as its own mirror image would, and never pulls. */
export function wallRepulsion(gap: number, law: Constants, cell: Sized): number {
  const range = law.diameter === 0 ? law.range : (2 * cell.radius * law.range) / law.diameter;
  const r = Math.max(2 * gap, 1e-6 * range);
  return r < range ? Math.max(-r * law.tension(r, law, cell, cell), 0) : 0;
}

/** A kernel helper: the force along an axis from the space's walls. */
function wallPush(coordinate: number, axis: Axis, law: Constants, cell: Sized): number {
  if (axis.boundary !== 'walls') return 0;
  return law.wallRepulsion(coordinate - axis.min, law, cell) - law.wallRepulsion(axis.max - coordinate, law, cell);
}

export function addMechanics(sim: Simulation, law: ForceLaw, table: AdhesionTable | null, pressure: boolean): void {
  const params = constantsOf(law, table);
  const { components = [], hysteresis } = law.options;
  const over = [Cell, ...components] as [typeof Cell];
  for (const component of components) sim.require(Cell, component);
  const reach = law.range / (law.diameter ?? 1);
  const range = reachOf(law);
  const summed = (pressure ? [...over, Load] : over) as [typeof Cell, typeof Load];
  const forces = neighbourSum(
    { name: 'cell-forces', over: summed, range, params: { ...params, pressure }, accumulate: true },
    (pair, p, a, b) => {
      const perLength = p.tension(pair.r, p, a, b);
      const force = p.along(pair, perLength);
      return p.pressure ? { ...force, $compressiveLoad: Math.max(-perLength, 0) * pair.r } : force;
    },
  );
  sim.addSystem(forces, { phase: 'force' });
  if (pressure) addPressure(sim, forces);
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
