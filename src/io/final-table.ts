import type { Simulation } from '../core/api.ts';
import { SimulationError } from '../core/errors.ts';
import type { ViewHints } from '../scenario/scenario.ts';
import { csvText } from './csv.ts';
import { membership, positionOf, sortedById } from './frame.ts';

/**
 * The lines of final.csv: a row for each entity with a position, by lasting id. A field that it lacks is empty.
 * A field that has `labels` is followed by their text, as `type` is by `typeName`.
 */
export function* finalTable(sim: Simulation, labels: ViewHints['labels'] = {}): Generator<string> {
  const position = positionOf(sim);
  if (!position) return yield 'id,x,y,z\n';
  const held = sim.components.filter((other) => other !== position && sim.count(position, other) > 0);
  const { id } = sim.columns(position);
  const holdersOf = new Map<string, Uint8Array>();
  const columns = [position, ...held].flatMap((component) => {
    const own = membership(sim.query(component), id.length);
    if (component.fields.length === 0) return [{ name: component.name, text: (entity: number) => String(own[entity]) }];
    return component.fields.flatMap(({ name, type }) => {
      // Components that share a field share its column of the table.
      const shared = holdersOf.get(name);
      if (shared) {
        for (const entity of sim.query(component)) shared[entity] = 1;
        return [];
      }
      const holds = own.slice();
      holdersOf.set(name, holds);
      const values = sim.columns(component)[name];
      const isSingle = type === 'real' && sim.precision === 'f32';
      const text = (entity: number): string => {
        if (!holds[entity]) return '';
        const value = type === 'entity' ? id[values[entity]] : values[entity];
        if (!Number.isNaN(value)) return String(isSingle ? Number(value.toPrecision(9)) : value);
        throw new SimulationError(
          `At t = ${sim.time}, entity ${id[entity]} has ${name} = NaN. Check the systems that set it.`,
        );
      };
      if (!Object.hasOwn(labels, name)) return [{ name, text }];
      const names = labels[name].map(csvText);
      const label = (entity: number): string => (holds[entity] ? (names[values[entity]] ?? '') : '');
      return [
        { name, text },
        { name: `${name}Name`, text: label },
      ];
    });
  });
  yield `id,${columns.map(({ name }) => csvText(name)).join(',')}\n`;
  for (const entity of sortedById(sim.query(position), id)) {
    let line = String(id[entity]);
    for (const { text } of columns) line += `,${text(entity)}`;
    yield `${line}\n`;
  }
}
