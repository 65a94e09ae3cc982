// What the plugin of every shape does as it takes over from the spheres.

import { Cell } from '../../components/cell.ts';
import { Drag } from '../../components/motion.ts';
import { type Component, InputError, type Simulation, type StepLimit } from '../../src/engine.ts';
import { type CellOptions, cells } from '../cells/cells.ts';
import { roundStep } from '../motion/motion.ts';
import { overdampedStability } from '../motion/overdamped.ts';

/** Makes `holder` the shape of all cells, and gives the options of `cells`. */
export function adoptCells(
  sim: Simulation,
  maker: string,
  holder: Component,
  own: { readonly adhesion: number },
  radius: number,
): CellOptions {
  const options = cells.optionsIn(sim);
  if (options?.shape?.options !== own)
    throw new InputError(`${maker} is the shape of all cells. Use it as in sim.use(cells({ shape: ${maker}() })).`);
  if (sim.count(Cell) > 0) throw new InputError(`Add cells({ shape: ${maker}() }) before spawning cells.`);
  sim.require(Cell, holder);
  sim.setDefaults(Cell, { radius });
  if (options.types?.adhesion && own.adhesion === 0)
    throw new InputError(`The types' factors of adhesion multiply the adhesion of ${maker}, which is 0. Give it one.`);
  return options as CellOptions;
}

/** Among the holders that are not pinned, and the cell types. */
export function leastDrag(sim: Simulation, holder: Component): number {
  const [{ drag }, members] = [sim.columns(Drag), sim.query(holder, Drag)];
  const typed = sim.categories.type?.flatMap(({ values }) => values.drag ?? []) ?? [];
  const least = members.reduce((found, entity) => Math.min(found, drag[entity]), Infinity);
  return Math.min(members.length > 0 ? least : sim.defaultOf('drag'), ...typed);
}

/** From the steps that are advised and stable under Euler's scheme, those of the model's own scheme. */
export function limitFor(sim: Simulation, advised: number, stable: number, whose: string): StepLimit | undefined {
  const share = overdampedStability(sim);
  if (!(advised > 0 && advised < Infinity)) return undefined;
  return {
    advised: roundStep((share ?? 1) * advised),
    stable: share && share * stable,
    cause: `the stable step of ${whose}`,
  };
}

/** For a shape that finds each cell's drag itself: refuses one that a type, a spawn or `sim.set` gives to a cell. */
export function refuseDrags(sim: Simulation, remedy: string): void {
  const refuse = (holder: string): never => {
    throw new InputError(`${holder} was given a drag, but ${remedy}.`);
  };
  for (const { name, values } of sim.categories.type ?? []) if (values.drag) refuse(`The type ${name}`);
  const name = (cell: number): string => `Cell ${sim.get(cell, 'id')}`;
  sim.onAdd(Cell, ({ entity, given }) => given.includes('drag') && refuse(name(entity)), { uses: 'entity' });
  sim.onSet('drag', (entity) => sim.has(entity, Cell) && refuse(name(entity)));
}
