// A model to start from. Its cell types and its rules can be edited here, or in the Forms tab.

import { ball, cells, cellTypes, fields, Motility, motility, param, scenario, substance, waiting } from 'cytoforge';
import { behaviourRules } from 'cytoforge/kits/physicell';

export default scenario({
  name: 'my-model',
  title: 'My model',
  about: 'Two types of cell grow side by side. One moves faster where there is more of a drug.',
  params: {
    duration: param.number({ default: 72, min: 0, unit: 'time' }),
    cycleTime: param.number({ default: 30, above: 0, unit: 'time', about: 'From birth to division' }),
  },
  units: { length: 'cell diameters', time: 'h' },
  space: { dimensions: 2, x: { walls: [-20, 20] }, y: { walls: [-20, 20] } },

  setup(sim, params) {
    const drug = substance('drug', { diffusion: 2, decay: 0.02, every: 0.25 });
    const types = cellTypes({
      host: { components: [Motility, drug.Sensor], radius: 0.5, motileSpeed: 0.1 },
      invader: { components: [Motility, drug.Sensor], radius: 0.45, motileSpeed: 0.3 },
    });
    sim.use(cells({ types, cycle: waiting.erlang(params.cycleTime, 8), integrator: 'euler' }));
    sim.use(motility());
    sim.use(fields({ substances: [drug], spacing: 1 }));
    sim.use(
      behaviourRules({
        over: [Motility, drug.Sensor],
        // type, signal, direction, behaviour, saturation, half-max, Hill power, applies to dead
        table: `
          invader, drug, increases, migration speed, 3, 0.2, 2, 0
        `,
      }),
    );

    for (const point of ball(60, 2)) types.spawn(sim, point.x > 0 ? 'invader' : 'host', point);
    for (const name of types.names) sim.observe(name, () => sim.count(types.tag[name]));
  },
});
