import { FieldNode } from '../../components/field-node.ts';
import { InputError, type OptionsOf, plugin, type Simulation } from '../../src/engine.ts';
import { REGION, showRegion } from '../regions/show-region.ts';
import { valueOfProfile } from './boundary.ts';
import { Diffusion } from './diffusion.ts';
import { GRID_OPTIONS, makeGrid, nodeCentre } from './grid.ts';
import { nodeValues } from './readings.ts';
import { Sensing } from './sensing.ts';
import { SUBSTANCES, type Substance } from './substance.ts';
import { Transfers } from './transfers.ts';
import { Voxels } from './voxels.ts';

function addSubstance(sim: Simulation, transfers: Transfers, substance: Substance): void {
  const { name, options, Node, Sensor, Gradient, Exchange } = substance;
  const { every, unit } = options;
  const [diffusion, sensing] = [new Diffusion(sim, transfers, substance), new Sensing(sim, transfers, substance)];
  const level = `${name}Level`;
  sim.addSystem({
    name: `diffuse-${name}`,
    every,
    catchUp: true,
    uses: [...Node.fields.map((field) => field.name), Exchange, Gradient],
    async run(_, { time, dt }) {
      const steps = every !== undefined && every < sim.dt ? Math.ceil((dt / every) * (1 - 1e-9)) : 1;
      sensing.noise = await diffusion.advance(time, dt / steps, steps);
      sensing.refreshAll();
    },
  });
  for (const part of [Sensor, Gradient]) {
    sim.onAdd(part, ({ entity }) => sensing.refreshOne(part, entity), { uses: [level, part] });
  }
  // Entities may be there already, if the fields are added in the middle of a run.
  if (sim.steps > 0) sensing.refreshAll();
  sim.onDestroy(
    Node,
    () => {
      throw new InputError(`A node of the field of ${name} was destroyed. Leave FieldNode out of what you remove.`);
    },
    { uses: [] },
  );
  const { grid, isOpen } = transfers.voxels;
  const { size, spacing } = grid;
  const area = size[0] * size[1];
  sim.addRaster({
    name,
    unit,
    origin: nodeCentre(grid, 0),
    spacing,
    size,
    plane: (index) =>
      nodeValues(sim, substance)
        .subarray(index * area, (index + 1) * area)
        .map((value, k) => (isOpen[index * area + k] ? value : Number.NaN)),
  });
}

/**
 * Substances that diffuse and decay on one grid, and that entities sense, secrete and take up.
 * `spacing` and the extents are lengths. Each substance has a system `diffuse-<name>` in the behaviour phase.
 *
 * @example
 * const oxygen = substance('oxygen', { diffusion: 100, initial: 38, boundary: { value: 38 } });
 * sim.use(fields({ substances: [oxygen], spacing: 2, x: [-20, 20], y: [-20, 20] }));
 */
export const fields = plugin({
  name: 'fields',
  stage: 'fields',
  options: {
    substances: SUBSTANCES,
    ...GRID_OPTIONS,
    region: { ...REGION, about: 'Substances stay in it, and its outside is closed to them' } as typeof REGION,
  },
  checkOptions({ substances }) {
    const repeated = substances.find(({ name }, k) => substances.findIndex((other) => other.name === name) < k);
    if (repeated) throw new InputError(`Two substances are named ${repeated.name}. Rename one of them.`);
  },
  serves: ({ substances }) =>
    substances.flatMap(({ Node, Sensor, Gradient, Exchange }) => [Node, Sensor, Gradient, Exchange]),
  build(sim, options) {
    const parts = options.substances.map(({ Node }) => Node);
    const region = options.region?.seenIn(sim.space);
    const grid = makeGrid(sim, options, region, ([x, y, z]) => {
      const values: Record<string, number> = { nodeX: x, nodeY: y, nodeZ: z };
      // A closed voxel keeps its slot, but has no substance, so rules over a substance's nodes pass it by.
      if (region?.holds(x, y, z) === false) return sim.spawn([FieldNode], values);
      for (const { name, options: own } of options.substances) {
        values[`${name}Level`] = valueOfProfile(`initial value of ${name}`, own.initial ?? 0, { x, y, z }, sim.time);
        if (typeof own.diffusion === 'function')
          values[`${name}Diffusion`] = valueOfProfile(`diffusion of ${name}`, own.diffusion, { x, y, z }, sim.time);
      }
      return sim.spawn(parts, values);
    });
    const transfers = new Transfers(sim, new Voxels(sim, grid, region));
    for (const substance of options.substances) addSubstance(sim, transfers, substance);
    if (options.region) showRegion(sim, options.region);
  },
});

export type FieldsOptions = OptionsOf<typeof fields>;
