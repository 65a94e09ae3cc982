import { Charge } from '../../components/collider.ts';
import {
  checkKeys,
  checkNumber,
  checkVector,
  InputError,
  neighbourSum,
  type OptionsOf,
  param,
  plugin,
  rule,
  type Simulation,
} from '../../src/engine.ts';
import { inertial } from '../motion/inertial.ts';
import { isLeapfrog, kickLength, Lead } from '../motion/kick-drift.ts';
import { vectorOption } from '../options.ts';

interface Coulomb {
  permittivity: number;
  range: number;
}

function addCoulomb(sim: Simulation, coulomb: Coulomb): void {
  checkKeys('option of coulomb', coulomb, ['permittivity', 'range']);
  const params = { strength: 1 / (4 * Math.PI * checkNumber('permittivity', coulomb.permittivity, { above: 0 })) };
  const range = checkNumber('The range of coulomb', coulomb.range, { above: 0 });
  const pairs = neighbourSum(
    { name: 'coulomb', over: [Charge], range, params, accumulate: true },
    ({ r, dx, dy, dz }, p, a, b) => {
      // In this order f32 holds every factor, even in SI units.
      const pull = (-(p.strength / r) * (a.charge / r) * b.charge) / r;
      return { fx: pull * dx, fy: pull * dy, fz: pull * dz };
    },
  );
  sim.addSystem(pairs, { phase: 'force' });
}

/** A kernel helper: a vector turned about a unit axis, by Rodrigues' formula. */
function turned([x, y, z]: number[], [kx, ky, kz]: readonly number[], angle: number): number[] {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const along = (kx * x + ky * y + kz * z) * (1 - cos);
  return [
    x * cos + (ky * z - kz * y) * sin + kx * along,
    y * cos + (kz * x - kx * z) * sin + ky * along,
    z * cos + (kx * y - ky * x) * sin + kz * along,
  ];
}

/** As a force, q v x B would make every orbit spiral out. So the velocity is turned exactly, half each side of the kick. */
function addGyration(sim: Simulation, field: readonly number[]): void {
  const strength = Math.hypot(...field);
  const params = { strength, axis: field.map((part) => part / strength), turned };
  const shared = { name: 'gyration', params, inputs: ['span'] } as const;
  const turn = rule({ ...shared, over: [Charge] }, (ion, p, { span }) => {
    [ion.vx, ion.vy, ion.vz] = p.turned([ion.vx, ion.vy, ion.vz], p.axis, -(ion.charge / ion.mass) * p.strength * span);
  });
  // Leapfrog reports velocities from their change over the kick, which must take in the first half of the turn.
  const turnBack = rule({ ...shared, over: [Charge, Lead] }, (ion, p, { span }) => {
    const before = [ion.$velocityLeadX, ion.$velocityLeadY, ion.$velocityLeadZ];
    const angle = (ion.charge / ion.mass) * p.strength * span;
    [ion.$velocityLeadX, ion.$velocityLeadY, ion.$velocityLeadZ] = p.turned(before, p.axis, angle);
  });
  // An adaptive kick may shorten the step after the first half has been turned.
  let firstSpan = 0;
  sim.addSystem({
    name: 'gyration-before-kick',
    before: 'kick',
    uses: [],
    run(_, { dt }) {
      firstSpan = kickLength(sim, dt) / 2;
      sim.dispatch(turn, { span: firstSpan });
    },
  });
  sim.addSystem({
    name: 'gyration-after-kick',
    after: 'kick',
    before: 'drift',
    uses: [],
    run(_, { dt }) {
      sim.dispatch(turn, { span: kickLength(sim, dt) - firstSpan });
      if (isLeapfrog(sim)) sim.dispatch(turnBack, { span: firstSpan });
    },
  });
}

/** Uniform electric and magnetic fields, and Coulomb's force, on every entity with Charge. */
export const charges = plugin({
  name: 'charges',
  stage: 'coupling',
  options: {
    electricField: vectorOption('Force over charge'),
    magneticField: vectorOption('Force over charge and speed. In 2D it lies along z'),
    coulomb: param.value<Coulomb>({
      optional: true,
      about: "Coulomb's force between charges nearer than `range`. By default they do not feel one another",
      expected: '{ permittivity, range }',
      accepts: (value) => typeof value === 'object',
    }),
  },
  serves: [Charge],
  needs: ({ magneticField }) =>
    checkVector('magneticField', magneticField ?? [0, 0]).some(Boolean) ? [inertial()] : [],
  build(sim, options) {
    const field = checkVector('electricField', options.electricField ?? [0, 0], sim);
    const magnetic = checkVector('magneticField', options.magneticField ?? [0, 0]);
    if (sim.space.dimensions === 2 && (magnetic[0] !== 0 || magnetic[1] !== 0)) {
      throw new InputError('In 2D, magneticField must be [0, 0, B], or it would turn charges out of the plane.');
    }
    const electric = rule({ name: 'electric-field', over: [Charge], params: { field } }, (particle, p) => {
      particle.fx += particle.charge * p.field[0];
      particle.fy += particle.charge * p.field[1];
      particle.fz += particle.charge * p.field[2];
    });
    if (field.some(Boolean)) sim.addSystem(electric, { phase: 'force' });
    if (magnetic.some(Boolean)) addGyration(sim, magnetic);
    if (options.coulomb) addCoulomb(sim, options.coulomb);
  },
});

export type ChargeOptions = OptionsOf<typeof charges>;
