import { InputError, type OptionsOf, param, plugin, type Simulation } from '../../src/engine.ts';
import { valueOfProfile } from './boundary.ts';
import { Diffusion } from './diffusion.ts';
import { centreOf, GRID_OPTIONS, type Grid, makeGrid, type Triple } from './grid.ts';
import { nodeValues } from './readings.ts';
import { Sensing } from './sensing.ts';
import type { Substance } from './substance.ts';

function addSubstance(sim: Simulation, grid: Grid, substance: Substance): void {
  const { name, options, Node, Sensor, Gradient, Exchange } = substance;
  const { every, unit } = options;
  const [diffusion, sensing] = [new Diffusion(sim, grid, substance), new Sensing(sim, grid, substance)];
  const level = `${name}Level`;
  sim.addSystem({
    name: `diffuse-${name}`,
    every,
    catchUp: true,
    uses: [level, `${name}Source`, `${name}Sink`, Exchange, Gradient],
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
  const { size, spacing } = grid;
  const area = size[0] * size[1];
  sim.addRaster({
    name,
    unit,
    origin: size.map((_, axis) => centreOf(grid, axis, 0)) as Triple,
    spacing,
    size,
    plane: (index) => nodeValues(sim, substance).slice(index * area, (index + 1) * area),
  });
}

/**
 * Substances that diffuse and decay on one grid, and that entities sense, secrete and take up.
 * Each has a system `diffuse-<name>` in the behaviour phase.
 *
 * @example
 * const oxygen = substance('oxygen', { diffusion: 100, initial: 38, boundary: { value: 38 } });
 * sim.use(fields({ substances: [oxygen], spacing: 2, x: [-20, 20], y: [-20, 20] }));
 */
export const fields = plugin({
  name: 'fields',
  stage: 'fields',
  options: {
    substances: param.value<readonly Substance[]>({
      expected: "a list of substances, each made as in substance('oxygen', { diffusion: 100 })",
      accepts: (value) => Array.isArray(value) && value.length > 0 && value.every((given) => given?.Node),
    }),
    ...GRID_OPTIONS,
  },
  checkOptions({ substances }) {
    const repeated = substances.find(({ name }, k) => substances.findIndex((other) => other.name === name) < k);
    if (repeated) throw new InputError(`Two substances are named ${repeated.name}. Rename one of them.`);
  },
  serves: ({ substances }) =>
    substances.flatMap(({ Node, Sensor, Gradient, Exchange }) => [Node, Sensor, Gradient, Exchange]),
  build(sim, options) {
    const parts = options.substances.map(({ Node }) => Node);
    const grid = makeGrid(sim, options, ([x, y, z]) => {
      const values: Record<string, number> = { nodeX: x, nodeY: y, nodeZ: z };
      for (const { name, options: own } of options.substances) {
        values[`${name}Level`] = valueOfProfile(`initial value of ${name}`, own.initial ?? 0, { x, y, z }, sim.time);
      }
      return sim.spawn(parts, values);
    });
    for (const substance of options.substances) addSubstance(sim, grid, substance);
  },
});

export type FieldsOptions = OptionsOf<typeof fields>;
