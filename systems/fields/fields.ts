import { checkKeys, InputError, type Plugin, type Simulation } from '../../src/engine.ts';
import { valueOfProfile } from './boundary.ts';
import { Diffusion } from './diffusion.ts';
import { centreOf, type Grid, type GridOptions, makeGrid, type Triple } from './grid.ts';
import { nodeValues } from './readings.ts';
import { Sensing } from './sensing.ts';
import type { Substance } from './substance.ts';

export interface FieldsOptions extends GridOptions {
  substances: readonly Substance[];
}

function addSubstance(sim: Simulation, grid: Grid, substance: Substance): void {
  const { name, options, Node, Sensor, Gradient, Exchange } = substance;
  const { every, unit } = options;
  const [diffusion, sensing] = [new Diffusion(sim, grid, substance), new Sensing(sim, grid, substance)];
  const level = `${name}Level`;
  sim.addSystem({
    name: `diffuse-${name}`,
    every,
    uses: [level, `${name}Source`, `${name}Sink`, Exchange, Gradient],
    async run(_, { time, dt }) {
      const steps = every !== undefined && every < sim.dt ? Math.ceil((dt / every) * (1 - 1e-9)) : 1;
      await diffusion.advance(time, dt / steps, steps);
      sensing.refreshAll();
    },
  });
  for (const part of [Sensor, Gradient]) {
    sim.onSpawn(part, ({ entity }) => sensing.refreshOne(part, entity), { uses: [level, part] });
  }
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

/** Substances that diffuse and decay on one grid. Each has a system `diffuse-<name>` in the behaviour phase. */
export function fields(options: FieldsOptions): Plugin {
  checkKeys('option of fields', options ?? {}, ['substances', 'spacing', 'x', 'y', 'z']);
  const substances = options?.substances;
  if (!Array.isArray(substances) || substances.length === 0 || substances.some((given) => !given?.Node)) {
    throw new InputError("fields needs a list of substances, each made as in substance('oxygen', { diffusion: 100 }).");
  }
  const repeated = substances.find(({ name }, k) => substances.findIndex((other) => other.name === name) < k);
  if (repeated) throw new InputError(`Two substances are named ${repeated.name}. Rename one of them.`);
  return {
    name: 'fields',
    build(sim) {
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
  };
}
