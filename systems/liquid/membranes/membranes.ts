import { MembraneSegment, MembraneTriangle } from '../../../components/liquid.ts';
import { brief, type OptionsOf, param, plugin, portableMath } from '../../../src/engine.ts';
import { inertial } from '../../motion/inertial.ts';
import { liquid } from '../liquid.ts';
import { liquidMedium } from '../medium.ts';
import { Barrier } from './barrier.ts';
import { surfaceTension } from './tension.ts';

/**
 * Makes the faces of membranes impermeable to liquid. Each pushes the other, so momentum is conserved.
 *
 * @example
 * sim.use(membranes({ tension: 1e-4 }));
 */
export const membranes = plugin({
  name: 'membranes',
  stage: 'coupling',
  options: {
    impermeable: param.flag({ default: true, about: 'False lets liquid through the faces, as a control' }),
    gap: param.number({
      default: 0.5,
      min: 0.1,
      max: 1,
      unit: 'spacings',
      about: 'How near liquid may come to a face',
    }),
    tension: param.number({
      default: 0,
      min: 0,
      unit: 'N/m',
      about: 'A constant tension in the faces, beside that of the springs',
    }),
  },
  serves: [MembraneSegment, MembraneTriangle],
  needs: [liquid],
  stepLimit(sim, { tension }) {
    const { spacing, density } = liquidMedium(sim);
    // The period of the shortest capillary wave.
    return { advised: brief(0.25 * Math.sqrt((density * portableMath.pow(spacing, 3)) / tension), 2) };
  },
  check(sim, { impermeable }) {
    const { integrator, phi } = inertial.optionsIn(sim) ?? {};
    if (!impermeable || integrator !== 'trapezoidal' || phi === 1) return;
    sim.warn(
      'Membranes stop liquid by its velocity at the end of a step, so under the trapezoidal rule it bounces off them ' +
        'and can cross. Use leapfrog, or phi: 1.',
    );
  },
  build(sim, { impermeable, gap, tension }) {
    const { spacing } = liquidMedium(sim);
    if (tension > 0) sim.addSystem(surfaceTension(sim, tension, spacing), { phase: 'force' });
    const barrier = new Barrier(sim, gap * spacing, spacing);
    sim.addSystem({
      name: 'membrane-contacts',
      after: 'liquid-step',
      before: 'liquid-pressure',
      enabled: impermeable,
      uses: Barrier.uses,
      run: (_, step) => barrier.prepare(step),
    });
    sim.addSystem({
      name: 'membrane-impulses',
      after: 'liquid-pressure',
      enabled: impermeable,
      shortens: true,
      uses: Barrier.uses.slice(1),
      run: (_, step) => barrier.enforce(step),
    });
  },
});

export type MembraneOptions = OptionsOf<typeof membranes>;
