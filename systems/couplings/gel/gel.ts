// Cells in a hyperelastic gel. The gel is the implicit solid, and touches the cells through markers on its material.

import { Cell, Pressure } from '../../../components/cell.ts';
import { Drag } from '../../../components/motion.ts';
import { Anchored, InGel } from '../../../components/solid.ts';
import { InputError, type OptionsOf, param, plugin, rule, type Simulation } from '../../../src/engine.ts';
import { cells } from '../../cells/cells.ts';
import { overdampedStability } from '../../motion/overdamped.ts';
import { SOLID_OPTIONS } from '../../solid/body.ts';
import { smallStrainModuli } from '../../solid/material.ts';
import { solid, specimenOf } from '../../solid/solid.ts';
import { refuseShapes } from '../spheres.ts';
import { BLOCK_OPTIONS, checkBlock, solidOf } from './block.ts';
import { GelContact } from './contact.ts';

/** In shear moduli of the gel. A cell then sinks a third of its radius into a gel that it has stretched by half. */
const CELL_MODULUS = 20;

export function contactOf(sim: Simulation): GelContact {
  const contact = sim.workspace.shared.get('gel') as GelContact | undefined;
  if (!contact) throw new InputError('This simulation has no gel. Call sim.use(gel({ ... })), after cells().');
  return contact;
}

const addPressure = rule({ name: 'gel-pressure', over: [Pressure, InGel] }, (cell) => {
  cell.pressure += Math.max(cell.gelPressure, 0);
});

/**
 * Embeds the cells of `cells()` in an elastic gel, in any consistent units. They push it and feel its pressure, pull on
 * it if they are `Anchored`, and pass through it only where `gelDigestion` has weakened it. By default it is
 * neo-Hookean with a Poisson's ratio of 0.45, is fixed on its faces, and is cast around the first cells.
 *
 * @example
 * sim.use(gel({ shearModulus: 2, spacing: 1, x: [-8, 8], y: [-8, 8], z: [-8, 8] }));
 */
export const gel = plugin({
  name: 'gel',
  stage: 'coupling',
  options: {
    ...BLOCK_OPTIONS,
    cellModulus: param.number({
      ...{ optional: true, above: 0, unit: 'force/length^2' },
      about:
        "A cell's surface gives way by its radius times the stress over this. By default 20 shear moduli of the gel",
    }),
    lag: param.number({
      ...{ default: 0.3, above: 0, max: 1 },
      about: "The gel is solved again when the cells' loads, or how intact a point is, have changed by this share",
    }),
    every: param.number({ optional: true, above: 0, unit: 'time', about: 'Solves it at this period instead' }),
    tolerance: { ...SOLID_OPTIONS.tolerance, default: 1e-4 } as typeof SOLID_OPTIONS.tolerance,
  },
  checkOptions: (options) => checkBlock(options),
  serves: [InGel, Anchored],
  needs: [cells],
  build(sim, options) {
    const { cellModulus, every, lag, tolerance, cavity } = options;
    refuseShapes(sim, 'gel');
    sim.use(solid({ ...solidOf(sim.space, options), tolerance }));
    const specimen = specimenOf(sim);
    const moduli = specimen.body.constitution.materials.map(
      (material) => cellModulus ?? CELL_MODULUS * smallStrainModuli(material).shear,
    );
    const contact = new GelContact(sim, specimen, { moduli, every, lag, casts: !cavity });
    specimen.coupling = contact;
    sim.workspace.shared.set('gel', contact);
    sim.require(Cell, InGel);
    const uses = [Cell, InGel, Drag];
    sim.addSystem({
      name: 'gel-prepare',
      phase: 'neighbours',
      derived: true,
      uses,
      run: (_, { dt }) => contact.prepare(dt > 0),
    });
    sim.addSystem({ name: 'gel-forces', phase: 'force', uses, run: () => contact.push() });
    const stability = overdampedStability(sim);
    if (stability) {
      const run = (): void => sim.limitStep('gel', contact.stepLimit(stability));
      sim.addSystem({ name: 'gel-step', phase: 'step', shortens: true, uses, run });
    }
    if (cells.optionsIn(sim)?.pressure) sim.addSystem(addPressure, { phase: 'correction', after: 'pressure' });
  },
});

export type GelOptions = OptionsOf<typeof gel>;
