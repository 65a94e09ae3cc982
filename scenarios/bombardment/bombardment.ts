// Campello and Zohdi 2014, section 5. In nm, ns and fg, force comes out in nN.

import { bonds, Charge, charges, contacts, fluidDrag, inertial, kineticEnergy, param, scenario } from 'cytoforge';
import { addBilayer, addJet, delivery, deliveryResults, GRAIN_FATES } from 'cytoforge/kits/bombardment';

const positive = (value: number, unit: string, about: string) =>
  param.number({ default: value, above: 0, unit, about });
const orZero = (value: number, unit: string, about: string) => param.number({ default: value, min: 0, unit, about });
const wallsOf = (p: { wall: boolean; cellDiameter: number }) =>
  p.wall ? [{ point: [p.cellDiameter / 2, 0, 0], normal: [-1, 0, 0] }] : [];

export default scenario({
  name: 'bombardment',
  title: 'Drug particles are shot at a cell',
  about: 'A jet of drug particles hits the lipid bilayer of a cell that rests against a wall.',
  description:
    'A jet of particles strikes a lipid bilayer. A thin, fast jet opens a small hole and delivers some of its ' +
    'particles. A slow one rebounds, and coarse particles tear the cell.',
  source: 'Campello and Zohdi 2014, doi:10.1002/cnm.2649',
  presets: {
    'Thin fast jet': { jetWidth: 2, jetSpeed: 150 },
    'Wide slow jet': { jetSpeed: 50 },
    'Coarse particles': { grainDiameter: 5 },
  },
  opening: 'Thin fast jet',
  advanced: ['noise', 'phi', 'adaptive', 'contact', 'restitution', 'coulombRange'],
  resultUnits: { minWidth: 'length' },
  params: {
    cellDiameter: positive(100, 'nm', "The paper's cells are 100 and 500 across"),
    jetWidth: positive(10, 'nm', "The paper's jets are 0.02 and 0.1 cell diameters wide"),
    grainDiameter: positive(1.25, 'nm', "The paper's grains are 1.25 and 5 across"),
    jetSpeed: orZero(100, 'nm/ns', "The paper's speeds are 50, 100 and 150"),
    duration: orZero(15, 'ns', 'How long to run'),
    dimensions: param.number({ default: 2, min: 2, max: 3, integer: true, about: 'A ring, or a sphere' }),
    jetLength: positive(100, 'nm', 'Along its flight'),
    jetDistance: orZero(10, 'nm', 'From its front to the cell'),
    jetOffset: param.number({ default: 0, unit: 'nm', about: "Of its axis from the cell's centre, along y" }),
    noise: orZero(0, 'nm/ns, nm', "Seeded changes of up to this to each grain's velocity and to the jet's aim"),
    thickness: positive(10, 'nm', 'Of the bilayer'),
    lipidDiameter: positive(2.5, 'nm', "Of a lipid's head"),
    lipidDensity: positive(9e-7, 'fg/nm^3', '900 kg/m^3'),
    grainDensity: positive(1e-6, 'fg/nm^3', '1000 kg/m^3'),
    modulus: positive(100, 'nN/nm^2', "Young's modulus of lipids and grains"),
    poisson: param.number({ default: 0.25, above: -1, max: 0.5, about: "Their Poisson's ratio" }),
    contact: param.choice(['hertz', 'impulse'], { default: 'hertz', about: 'The model of a collision' }),
    damping: orZero(0.1, '', 'For hertz: the damping ratio'),
    restitution: param.number({ default: 0.7, min: 0, max: 1, about: 'For impulse' }),
    friction: orZero(0.1, '', 'The coefficient of sliding friction'),
    wall: param.flag({ default: true, about: 'Whether a wall stands behind the cell' }),
    bondStiffness: orZero(5e-3, 'nN/nm', "Of each bond's spring"),
    bondDamping: orZero(1e-5, 'nN ns/nm', 'Of its dashpot'),
    breakStrain: positive(0.5, '', 'The strain at which it ruptures'),
    damageStrain: param.number({ default: null, min: 0, about: 'The strain from which it weakens gradually, if any' }),
    pressureForce: param.number({ default: 6.5e-5, unit: 'nN', about: 'Outward, on each inner lipid' }),
    drag: orZero(5e-6, 'nN ns/nm', 'Of the fluid, on each sphere'),
    gravity: param.data({ default: [0, 0, 0], unit: 'nm/ns^2', about: 'An acceleration' }),
    grainCharge: param.number({ default: 0, unit: 'aC', about: 'An elementary charge is 0.1602' }),
    lipidCharge: param.number({ default: 0, unit: 'aC', about: 'Of each lipid' }),
    electricField: param.data({ default: [0, 0, 0], unit: 'V/nm', about: 'Uniform' }),
    magneticField: param.data({ default: [0, 0, 0], unit: 'GT', about: 'Uniform, and along z in 2D' }),
    permittivity: positive(0.708, 'aC/(V nm)', 'That of water'),
    coulombRange: orZero(10, 'nm', 'Charges further apart do not feel one another'),
    integrator: param.choice(['semi-implicit-euler', 'leapfrog', 'trapezoidal'], {
      default: 'semi-implicit-euler',
      about: 'How to step',
    }),
    phi: param.number({ default: 0.5, min: 0, max: 1, about: 'For trapezoidal: the weight of the end of a step' }),
    tolerance: param.number({ default: 1e-6, above: 0, max: 0.1, about: 'For trapezoidal: of its iteration' }),
    adaptive: param.flag({ default: false, about: 'For trapezoidal: shorten steps that do not converge' }),
    dt: orZero(2e-4, 'ns', "The paper's step. At 0 it is chosen from the collision time and the bond frequency"),
  },
  units: { length: 'nm', time: 'ns', mass: 'fg', force: 'nN' },
  space: ({ dimensions }) => ({ dimensions: dimensions as 2 | 3 }),
  view: (p) => ({
    colour: 'fate',
    labels: { fate: GRAIN_FATES },
    palettes: { fate: ['#0072b2', '#e69f00', '#d1204a'] },
    linkColour: 'bondStrain',
    ranges: { bondStrain: [-p.breakStrain, p.breakStrain] },
    maps: { bondStrain: 'blue-red' },
    walls: wallsOf(p),
    region:
      p.dimensions === 2
        ? [
            [-1.3 * p.cellDiameter, -0.7 * p.cellDiameter],
            [0.6 * p.cellDiameter, 0.7 * p.cellDiameter],
          ]
        : undefined,
    mode: 'projection',
  }),

  setup(sim, p) {
    const { integrator, phi, tolerance, adaptive, modulus, poisson, electricField, magneticField } = p;
    const scheme = integrator === 'trapezoidal' ? { phi, tolerance, adaptive } : {};
    sim.use(
      inertial({ integrator, ...scheme, gravity: p.gravity, maxMove: Math.min(p.grainDiameter, p.lipidDiameter) / 2 }),
    );
    const loss = p.contact === 'hertz' ? { damping: p.damping } : { restitution: p.restitution };
    sim.use(contacts({ model: p.contact, ...loss, friction: p.friction, walls: wallsOf(p) }));
    sim.use(fluidDrag({ coefficient: p.drag }));
    sim.use(bonds());
    if (p.dt > 0) sim.dt = p.dt;

    const grains = addJet(sim, {
      grain: { diameter: p.grainDiameter, density: p.grainDensity, modulus, poisson },
      front: [-p.cellDiameter / 2 - p.jetDistance, p.jetOffset + p.noise * sim.random('aim').uniform(-1, 1)],
      length: p.jetLength,
      width: p.jetWidth,
      speed: p.jetSpeed,
      velocityNoise: p.noise,
    });
    const cell = addBilayer(sim, {
      diameter: p.cellDiameter,
      thickness: p.thickness,
      lipid: { diameter: p.lipidDiameter, density: p.lipidDensity, modulus, poisson },
      bond: {
        stiffness: p.bondStiffness,
        damping: p.bondDamping,
        breakStrain: p.breakStrain,
        damageStrain: p.damageStrain ?? undefined,
      },
      pressureForce: p.pressureForce,
    });
    sim.use(delivery(cell, { every: 0.05, end: p.duration }));
    sim.observe('kineticEnergy', kineticEnergy, { unit: 'aJ' });

    if (p.grainCharge === 0 && p.lipidCharge === 0) return;
    const coulomb = p.coulombRange > 0 ? { permittivity: p.permittivity, range: p.coulombRange } : undefined;
    sim.use(charges({ electricField, magneticField, coulomb }));
    for (const grain of grains) sim.add(grain, Charge, { charge: p.grainCharge });
    for (const lipid of [...cell.outer, ...cell.inner]) sim.add(lipid, Charge, { charge: p.lipidCharge });
  },

  results: deliveryResults,
});
