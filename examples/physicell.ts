// A PhysiCell project, with systems in TypeScript where it would have custom C++. Units are µm and minutes.

import { param, rule } from 'cytoforge';
import { openProject, physicellScenario } from 'cytoforge/kits/physicell';

const project = openProject(new URL('config/PhysiCell_settings.xml', import.meta.url));

export default physicellScenario(project, {
  params: {
    harm: param.number({
      default: 0,
      min: 0,
      unit: '1/min',
      about: 'Damage by pressure. At 0 the project is unchanged',
    }),
  },
  setup(sim, model, { harm }) {
    // A cell has its substrates and behaviours under the names that rules use, such as cell.oxygen,
    // cell['cycle entry'] and cell['custom:energy']. Its type is model.type('name'), and its vitality is 0 while it lives.
    const crush = rule({ name: 'crush', over: [model.Cell], params: { harm } }, (cell, p, { dt }) => {
      if (cell.vitality === 0) cell.damage += p.harm * cell.pressure * dt;
    });
    sim.addSystem(crush);

    sim.observe('total damage', () => sim.query(model.Cell).reduce((sum, cell) => sum + sim.get(cell, 'damage'), 0));

    // To give a dose at a set time:
    //   sim.on('dose', () => model.updateSubstrate('drug', (level) => level + model.parameter('dose')));
    //   sim.schedule('dose', 1440);
    // To place a cell:
    //   sim.spawn([model.Cell], { type: model.type('macrophage'), x: 100, y: 0 });
  },
});
