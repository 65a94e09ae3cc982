import { brief, checkKeys, checkNumber, type Plugin, portableMath } from '../../src/engine.ts';
import { liquidMedium } from '../liquid/medium.ts';
import { Barrier } from './barrier.ts';
import { surfaceTension } from './tension.ts';

export interface MembraneOptions {
  /** False lets liquid through the faces, as a control. */
  impermeable?: boolean;
  /** How near liquid may come to a face, in spacings. By default 0.5. */
  gap?: number;
  /** A constant tension in the faces, in N/m, beside that of the springs. */
  tension?: number;
}

/** Makes the faces of membranes impermeable to liquid. Each pushes the other, so momentum is conserved. */
export function membranes(options: MembraneOptions = {}): Plugin {
  checkKeys('option of membranes', options, ['impermeable', 'gap', 'tension']);
  const gap = checkNumber('The gap of membranes, in spacings,', options.gap ?? 0.5, { min: 0.1, max: 1 });
  const tension = checkNumber('tension', options.tension ?? 0, { min: 0 });
  return {
    name: 'membranes',
    build(sim) {
      const { spacing, density } = liquidMedium(sim);
      if (tension > 0) {
        sim.addSystem(surfaceTension(sim, tension, spacing), { phase: 'force' });
        // The period of the shortest capillary wave.
        sim.suggestStep(brief(0.25 * Math.sqrt((density * portableMath.pow(spacing, 3)) / tension), 2));
      }
      const barrier = new Barrier(sim, gap * spacing, spacing);
      sim.addSystem({
        name: 'membrane-contacts',
        after: 'liquid-step',
        before: 'liquid-pressure',
        uses: Barrier.uses,
        run: (_, step) => barrier.prepare(step),
      });
      sim.addSystem({
        name: 'membrane-impulses',
        after: 'liquid-pressure',
        uses: Barrier.uses.slice(1),
        run: (_, step) => barrier.enforce(step),
      });
      for (const system of sim.systems) {
        if (['membrane-contacts', 'membrane-impulses'].includes(system.name))
          system.enabled = options.impermeable ?? true;
      }
    },
  };
}
