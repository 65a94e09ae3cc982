import { Cell, cells, param, scenario } from 'cytoforge';
import { LAW, repulsion } from './openvt.ts';

export default scenario({
  name: 'openvt-chain',
  title: 'A compressed chain relaxes',
  about: 'Eleven cells, half a diameter apart, push each other out along a line.',
  description:
    "This calibrates OpenVT's monolayer benchmark: its unit of time T is that at which the outer centres are 9 apart. " +
    'With five relaxed cells added at each end, the same rate predicts a slower spread.',
  source: 'The growing monolayer of OpenVT, https://github.com/Chaste/OpenVT',
  isCheck: true,
  presets: { '21 cells': { flank: 5 }, Quadratic: { law: 'quadratic' } },
  params: {
    duration: param.number({ default: 5, min: 0, unit: 'time', about: 'How long to run' }),
    law: LAW,
    flank: param.number({ default: 0, min: 0, max: 1000, integer: true, about: 'Relaxed cells at each end' }),
  },
  units: { length: 'cell diameters', time: 'T' },
  space: { dimensions: 2 },

  setup(sim, { law, flank }) {
    sim.use(cells({ force: repulsion(law, 1), dt: 0.001 }));
    const chain = Array.from({ length: 11 + 2 * flank }, (_, k) => {
      const place = k - 5 - flank;
      return sim.spawn([Cell], { x: place - Math.min(Math.max(place, -5), 5) / 2 });
    });
    const widthFrom = (first: number) => (): number =>
      sim.get(chain[chain.length - 1 - first], 'x') - sim.get(chain[first], 'x');
    sim.observe('width', widthFrom(0), { unit: 'length' });
    sim.observe('innerWidth', widthFrom(flank), { unit: 'length' });
  },
});
