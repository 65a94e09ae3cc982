import { Charge, charges, inertial, kineticEnergy } from 'cytoforge';
import { expect, test } from 'vitest';
import { farthest, simulation } from '../support/simulation.ts';
import { TARGETS, testOn } from '../support/targets.ts';

const read = (sim, entity, fields) => fields.split(' ').map((field) => sim.get(entity, field));

/** Charge 3 and mass 2 in a field of 4 circle at 6 radians in unit time, clockwise. At speed 6 the radius is 1. */
async function orbit(options, motion = {}, fields = {}) {
  const sim = await simulation({ dt: Math.PI / 300, ...options });
  sim.use(inertial(motion));
  sim.use(charges({ magneticField: [0, 0, 4], ...fields }));
  return { sim, ion: sim.spawn([Charge], { charge: 3, mass: 2, y: 1, vx: 6 }) };
}

for (const target of TARGETS) {
  testOn(target)(`a charge circles at its cyclotron frequency on ${target.backend} ${target.precision}`, async () => {
    const { sim, ion } = await orbit({ ...target, space: { dimensions: 2 } }, { integrator: 'leapfrog' });
    await sim.run(Math.PI / 12);
    expect(farthest(read(sim, ion, 'x y'), [1, 0])).toBeLessThan(1e-3);
    await sim.run(Math.PI / 4);
    expect(farthest(read(sim, ion, 'x y'), [0, 1])).toBeLessThan(1e-3);
  });
}

test.each(['semi-implicit-euler', 'leapfrog', 'trapezoidal'])(
  '%s keeps period and speed for 20 turns',
  async (name) => {
    const { sim, ion } = await orbit({}, { integrator: name });
    await sim.run((20 * Math.PI) / 3);
    expect(farthest(read(sim, ion, 'x y'), [0, 1])).toBeLessThan(1e-9);
    // Leapfrog's whole-step velocities are extrapolated, to second order.
    expect(farthest(read(sim, ion, 'vx vy'), [6, 0])).toBeLessThan(name === 'leapfrog' ? 0.01 : 1e-9);
  },
);

test('crossed fields make a charge drift at E x B / B^2, and it falls freely along B', async () => {
  const { sim, ion } = await orbit({}, { integrator: 'leapfrog' }, { electricField: [0, 2, 0.2] });
  const time = Math.PI;
  await sim.run(time);
  expect(farthest(read(sim, ion, 'x y z'), [0.5 * time, 1, 0.15 * time ** 2])).toBeLessThan(2e-3);
});

test("like charges part with the energy of Coulomb's law, up to its range", async () => {
  const sim = await simulation({ dt: 1e-3 });
  sim.use(inertial());
  sim.use(charges({ coulomb: { permittivity: 1 / (8 * Math.PI), range: 4 } }));
  sim.spawn([Charge], { charge: 2 });
  sim.spawn([Charge], { charge: 3, mass: 5, z: 1 });
  await sim.run(3);
  expect((await kineticEnergy(sim)) / (12 * (1 - 1 / 4))).toBeCloseTo(1, 2);
});

test('a magnetic field in the plane of a 2D model is refused', async () => {
  await expect(orbit({ space: { dimensions: 2 } }, {}, { magneticField: [1, 0, 0] })).rejects.toThrow(/\[0, 0, B\]/);
});
