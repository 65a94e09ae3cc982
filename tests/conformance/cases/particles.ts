import {
  addBond,
  addElastic,
  addLiquid,
  addWall,
  bondEnergy,
  bonds,
  Cell,
  Charge,
  Collider,
  cells,
  charges,
  contacts,
  fluidDrag,
  inertial,
  laws,
  liquid,
  Mass,
  membranes,
  shapes,
  suspension,
} from 'cytoforge';
import { addBilayer, addJet, delivery } from 'cytoforge/kits/bombardment';
import { energySummary, trackEnergy } from 'cytoforge/kits/sibernetic';

// The unit of mass stays 1, so a force goes as L / T^2 and, in 2D, a density as 1 / L^2.

const spaced = (u, min, max) => ({
  min: min.map((part) => part * u.L),
  max: max.map((part) => part * u.L),
  spacing: u.L,
});
const shifted = (u, shape) => shapes.place(shape, { shift: u.shift.map((part) => part * u.L) });
const water = ({ L, T }, more) => liquid({ spacing: L, density: 3 / L ** 2, viscosity: 2 / T, ...more });

export default {
  'charged beads on springs': {
    covers: ['inertial', 'bonds', 'contacts', 'charges', 'fluidDrag'],
    ...{ box: [9.1, 8.3], dt: 0.01, duration: 0.6, motion: 'inertial' },
    subject: { base: [Mass, Collider], make: () => ({ part: Charge, values: { charge: 0.7 } }) },
    use: ({ L, T, integrator }) => [
      inertial({ integrator }),
      bonds(),
      contacts({ damping: 0.1 }),
      fluidDrag({ coefficient: 0.3 / T, flow: [L / T, 0] }),
      charges({
        electricField: [0, (2 * L) / T ** 2],
        magneticField: [0, 0, 1.7 / T],
        coulomb: { permittivity: (0.1 * T ** 2) / L ** 3, range: 3.9 * L },
      }),
    ],
    populate(sim, { L, T, give }) {
      const bead = (x, y, vx) =>
        give(x, y, { vx: (vx * L) / T, mass: 1.3, radius: 0.4 * L, contactModulus: 90 / (L * T * T) });
      const [a, b, c] = [bead(3.7, 3.8, 1), bead(4.8, 4.1, -1), bead(4.4, 5.2, 0)];
      addBond(sim, a, c, { stiffness: 7 / T ** 2, damping: 0.4 / T, restLength: 1.3 * L });
      addBond(sim, b, c, { stiffness: 3 / T ** 2, restLength: 1.7 * L });
    },
    measure: (sim, { L, T }) => [(bondEnergy(sim) * T * T) / (L * L)],
  },
  'a capsule in a channel': {
    covers: ['liquid', 'membranes', 'trackEnergy'],
    ...{
      box: [12, 30],
      shift: [5.3, 0],
      dt: 0.02,
      duration: 0.4,
      motion: 'inertial',
      rounding: 1e-5,
      firstOrder: 0.03,
    },
    use: (u) => [
      water(u),
      inertial({ integrator: u.integrator ?? 'leapfrog', phi: u.integrator === 'trapezoidal' ? 1 : undefined }),
      bonds(),
      membranes(),
      trackEnergy(u.T),
    ],
    populate(sim, u) {
      const centre = [6 * u.L, 8 * u.L];
      const skin = shapes.shell({ centre, radius: 2.6 * u.L, spacing: u.L });
      addWall(sim, shifted(u, shapes.slab(spaced(u, [0, 2], [12, 4]))));
      addLiquid(sim, shifted(u, shapes.ball({ centre, radius: 1.7 * u.L, spacing: u.L })), {
        velocity: [(2 * u.L) / u.T, -u.L / u.T],
      });
      addElastic(sim, shifted(u, skin), { stiffness: 9 / u.T ** 2, restRatio: 0.9 });
    },
    measure: (sim, { L, T }) => [(energySummary(sim).final * T * T) / (L * L)],
  },
  'cells in a stream': {
    covers: ['suspension'],
    ...{ box: [9, 8], dt: 0.02, duration: 0.4, rounding: 1e-5 },
    use: (u) => [
      water(u),
      cells({
        integrator: 'euler',
        drag: 9 / u.T,
        force: laws.linear.with({ mu: 8 / u.T ** 2, rest: u.L, range: 1.2 * u.L }),
      }),
      suspension(),
    ],
    populate(sim, u) {
      addLiquid(sim, shifted(u, shapes.block(spaced(u, [0, 0], [9, 8]))), { velocity: [u.L / u.T, 0] });
      for (const x of [3.6, 5.3]) sim.spawn([Cell], { ...u.at(x, 3.9), radius: 1.1 * u.L });
    },
  },
  'a jet on a bilayer': {
    covers: ['delivery'],
    ...{ dt: 0.002, duration: 0.1, motion: 'inertial', firstOrder: 0.03 },
    use: ({ integrator }) => [inertial({ integrator }), contacts(), bonds()],
    populate(sim, { L, T }) {
      const sphere = { diameter: L, density: 2 / L ** 3, modulus: 300 / (L * T * T), poisson: 0.25 };
      addJet(sim, { grain: sphere, front: [-4.2 * L, 0.3 * L], length: 2.1 * L, width: 1.1 * L, speed: (9 * L) / T });
      const bond = { stiffness: 50 / T ** 2, breakStrain: 0.4 };
      const bilayer = addBilayer(sim, {
        diameter: 7.3 * L,
        thickness: 2.1 * L,
        lipid: sphere,
        bond,
        pressureForce: L / T ** 2,
      });
      sim.use(delivery(bilayer, { every: 0.02 * T }));
    },
    measure: async (sim, { L }) => [(await sim.measure()).minWidth / L],
  },
};
