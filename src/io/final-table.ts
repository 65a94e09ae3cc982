import type { Simulation } from '../core/api.ts';
import type { Component } from '../core/component.ts';
import { SimulationError } from '../core/errors.ts';
import { csvText } from './csv.ts';

/** The lines of final.csv: a row for each entity with a position, by lasting id. A field that it lacks is empty. */
export function* finalTable(sim: Simulation): Generator<string> {
  const position = sim.components.find(({ fields }) => fields.some(({ name }) => name === 'x'));
  if (!position) return yield 'id,x,y,z\n';
  const held = sim.components.filter((other) => other !== position && sim.count(position, other) > 0);
  const { id } = sim.columns(position);
  const columns = [position, ...held].flatMap((component: Component) => {
    const holds = new Uint8Array(id.length);
    for (const entity of sim.query(component)) holds[entity] = 1;
    if (component.fields.length === 0)
      return [{ name: component.name, text: (entity: number) => String(holds[entity]) }];
    return component.fields.map(({ name, type }) => {
      const values = sim.columns(component)[name];
      const text = (entity: number): string => {
        if (!holds[entity]) return '';
        const value = type === 'entity' ? id[values[entity]] : values[entity];
        if (!Number.isNaN(value))
          return String(type === 'real' && sim.precision === 'f32' ? Number(value.toPrecision(9)) : value);
        throw new SimulationError(
          `At t = ${sim.time}, entity ${id[entity]} has ${name} = NaN. Check the systems that set it.`,
        );
      };
      return { name, text };
    });
  });
  yield `id,${columns.map(({ name }) => csvText(name)).join(',')}\n`;
  for (const entity of sim
    .query(position)
    .slice()
    .sort((a, b) => id[a] - id[b])) {
    let line = String(id[entity]);
    for (const { text } of columns) line += `,${text(entity)}`;
    yield `${line}\n`;
  }
}
