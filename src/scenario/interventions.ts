// Changes made to a run from outside it, as plain data. Each is applied between ticks, after the first tick that
// reaches its time. Pausing splits no step, so the studio and the command line arrive at the same bits.

import type { RunOptions, Simulation } from '../core/api.ts';
import type { Component } from '../core/component.ts';
import { checkChoice, checkKeys, checkNumber, InputError, showValue } from '../core/errors.ts';
import type { Json } from '../core/event-queue.ts';
import { checkParam, type Param } from '../core/params.ts';
import { AXES, confine, nearestImage } from '../core/space.ts';

/** All within `radius` of a line through these points. One point gives a disc or a ball. */
type Stroke = {
  path: number[][];
  radius: number;
};

export type Intervention = { time: number } & (
  | { do: 'set'; name: string; value: Json }
  | { do: 'switch'; system: string; enabled: boolean }
  | ({ do: 'remove' } & Stroke)
  | ({ do: 'add'; count: number } & Stroke)
  | ({ do: 'dose'; substance: string; level: number } & Stroke)
);

/** What a scenario does when one of its parameters changes during a run. */
export type LiveChange<V, P> = (sim: Simulation, value: V, params: P) => unknown;

interface Subject {
  readonly params: Readonly<Record<string, Param>>;
  readonly live?: Readonly<Record<string, LiveChange<never, never> | undefined>>;
}

export interface Interventions {
  /** Those that have been applied, and those to come, in order of time. */
  list(): Intervention[];
  /** Replaces the list, of which the first are those applied already, and applies any that are due. */
  plan(all: readonly Intervention[]): Promise<void>;
}

const KEYS = {
  set: ['name', 'value'],
  switch: ['system', 'enabled'],
  remove: ['path', 'radius'],
  add: ['path', 'radius', 'count'],
  dose: ['path', 'radius', 'substance', 'level'],
};
const [MOST_INTERVENTIONS, MOST_POINTS, MOST_ADDED] = [10_000, 1000, 100_000];

const named = (sim: Simulation, name: string): Component | undefined =>
  sim.components.find((each) => each.name === name);

/** The substances that can be dosed. */
export const substancesIn = (sim: Simulation): string[] =>
  sim.components.flatMap(({ name }) => (name.endsWith('.Node') ? [name.slice(0, -'.Node'.length)] : []));

function check(sim: Simulation, { params, live = {} }: Subject, given: Intervention, index: number): Intervention {
  const label = `intervention ${index + 1}`;
  checkChoice(`"do" of ${label}`, given?.do, Object.keys(KEYS));
  checkKeys(`part of ${label}`, given, ['time', 'do', ...KEYS[given.do]]);
  checkNumber(`The time of ${label}`, given.time, { min: sim.time * (1 - 1e-12) });
  if (given.do === 'set') {
    checkChoice('parameter', given.name, Object.keys(params));
    if (!Object.hasOwn(live, given.name)) {
      const others = Object.keys(live).join(', ') || 'none';
      throw new InputError(`Parameter ${given.name} cannot change during a run. Those that can: ${others}.`);
    }
    return { ...given, value: checkParam(given.name, params[given.name], given.value) };
  }
  if (given.do === 'switch') {
    checkParam('enabled', { type: 'flag', default: true }, given.enabled, `"enabled" of ${label}`);
    return given;
  }
  const { path } = given;
  const isPoint = (point: unknown): boolean =>
    Array.isArray(point) && point.length === sim.space.dimensions && point.every(Number.isFinite);
  if (!Array.isArray(path) || path.length < 1 || path.length > MOST_POINTS || !path.every(isPoint)) {
    throw new InputError(
      `The path of ${label} must list 1 to ${MOST_POINTS} points of ${sim.space.dimensions} numbers; got ${showValue(path)}.`,
    );
  }
  checkNumber(`The radius of ${label}`, given.radius, { above: 0 });
  if (given.do === 'add') checkNumber(`The count of ${label}`, given.count, { integer: true, min: 1, max: MOST_ADDED });
  if (given.do === 'dose') {
    checkChoice('substance', given.substance, substancesIn(sim));
    checkNumber(`The level of ${label}`, given.level, { min: 0 });
  } else if (!named(sim, 'Cell')) throw new InputError(`This model has no cells, so ${label} cannot ${given.do} any.`);
  return given;
}

/** The squared distance of each entity from a path, across periodic edges too. */
function squaredDistances(sim: Simulation, holder: Component, axes: readonly string[], path: number[][]): number[] {
  const columns = axes.slice(0, sim.space.dimensions).map((name) => sim.columns(holder)[name]);
  const periods = AXES.map((name) => sim.space[name].period);
  const offset = columns.map(() => 0);
  return Array.from(sim.query(holder), (entity) => {
    let least = Infinity;
    path.forEach((to, k) => {
      const from = path[Math.max(k - 1, 0)];
      let [along, squared, distance] = [0, 0, 0];
      columns.forEach((values, axis) => {
        const side = to[axis] - from[axis];
        offset[axis] = nearestImage(values[entity] - from[axis] - side / 2, periods[axis]);
        along += offset[axis] * side;
        squared += side * side;
      });
      const share = squared > 0 ? Math.min(Math.max(along / squared, -0.5), 0.5) : 0;
      offset.forEach((part, axis) => {
        const gap = part - share * (to[axis] - from[axis]);
        distance += gap * gap;
      });
      least = Math.min(least, distance);
    });
    return least;
  });
}

function within(sim: Simulation, holder: Component, axes: readonly string[], { path, radius }: Stroke): Int32Array {
  const distances = squaredDistances(sim, holder, axes, path);
  return sim.query(holder).filter((_, k) => distances[k] <= radius * radius);
}

/** Each new cell is a copy of the living cell that is nearest to the path, and founds a lineage of its own. */
function addCells(sim: Simulation, cell: Component, { path, radius, count }: Stroke & { count: number }): void {
  const [all, dying] = [sim.query(cell), named(sim, 'Dying')];
  const distances = squaredDistances(sim, cell, AXES, path).map((distance, k) =>
    dying && sim.has(all[k], dying) ? Infinity : distance,
  );
  const nearest = distances.reduce((best, distance, k) => (distance < distances[best] ? k : best), 0);
  if (!(distances[nearest] < Infinity)) {
    sim.warn(`At t = ${sim.time} no cell was alive to copy, so none was added.`);
    return;
  }
  const random = sim.random('interventions');
  for (let added = 0; added < count; ) {
    const offset = path[0].map(() => random.uniform(-1, 1));
    if (offset.reduce((sum, part) => sum + part * part, 0) > 1) continue;
    const centre = path[Math.floor(random.uniform() * path.length)];
    const place = offset.map((part, k) => [AXES[k], confine(centre[k] + radius * part, sim.space[AXES[k]])]);
    const copy = sim.clone(all[nearest], { ...Object.fromEntries(place), parent: -1, generation: 0, born: sim.time });
    sim.set(copy, { founder: sim.get(copy, 'id') });
    added++;
  }
}

function switchSystem(sim: Simulation, { system, enabled }: Intervention & { do: 'switch' }): void {
  const names = sim.systems.map(({ name }) => name);
  sim.systems[names.indexOf(checkChoice('system', system, names))].enabled = enabled;
}

/**
 * Makes `sim.runUntil` apply interventions on its way. They are kept in the simulation's state, so a checkpoint
 * holds them. `values` are the parameters that the set-up was given, and follow each change.
 */
export function allowInterventions(
  sim: Simulation,
  subject: Subject,
  values: Record<string, unknown>,
  first: readonly Intervention[] = [],
): Interventions {
  const state = sim.state('interventions', { done: [] as Intervention[], coming: [] as Intervention[] });
  const initial = Object.fromEntries(Object.keys(subject.live ?? {}).map((name) => [name, values[name]]));
  const runUntil = sim.runUntil.bind(sim);
  const isDue = (): boolean => state.coming.length > 0 && sim.time >= state.coming[0].time * (1 - 1e-12);

  function checked(list: readonly Intervention[]): Intervention[] {
    if (!Array.isArray(list) || list.length > MOST_INTERVENTIONS)
      throw new InputError(`Interventions must be a list of at most ${MOST_INTERVENTIONS}; got ${showValue(list)}.`);
    return structuredClone(list.map((each, k) => check(sim, subject, each, k))).sort((a, b) => a.time - b.time);
  }

  /** A restore may have moved the run to before or after a change. */
  function followParams(): void {
    Object.assign(values, initial);
    for (const each of state.done) if (each.do === 'set') values[each.name] = each.value;
  }

  async function applyDue(): Promise<void> {
    followParams();
    while (isDue()) {
      // The events of time 0 and the choice of the step belong to the set-up.
      if (sim.time === 0) await runUntil(0).then(() => sim.dt);
      const next = state.coming.shift() as Intervention;
      state.done.push(next);
      followParams();
      const cell = named(sim, 'Cell') as Component;
      if (next.do === 'set') await subject.live?.[next.name]?.(sim, next.value as never, values as never);
      else if (next.do === 'switch') switchSystem(sim, next);
      else if (next.do === 'add') addCells(sim, cell, next);
      else if (next.do === 'remove') for (const each of within(sim, cell, AXES, next)) sim.destroy(each, 'scraped');
      else {
        const nodes = within(sim, named(sim, `${next.substance}.Node`) as Component, ['nodeX', 'nodeY', 'nodeZ'], next);
        if (nodes.length === 0)
          sim.warn(`The dose at t = ${sim.time} covers no voxel's centre. Give it a larger radius.`);
        for (const node of nodes) sim.set(node, { [`${next.substance}Level`]: next.level });
      }
      // Measuring runs the hooks of what has changed, so it makes no difference whether a viewer does so too.
      await sim.measure();
    }
  }

  sim.runUntil = async (time: number, options: RunOptions = {}): Promise<void> => {
    if (state.coming.length === 0) {
      followParams();
      return runUntil(time, options);
    }
    let [isPaused, isInterrupted] = [false, true];
    const pauseWhen = (): boolean => {
      isPaused = options.pauseWhen?.() ?? false;
      isInterrupted = isDue();
      return isPaused || isInterrupted;
    };
    await applyDue();
    while (isInterrupted && !isPaused) {
      isInterrupted = false;
      await runUntil(time, { ...options, pauseWhen });
      if (sim.stopped !== undefined) return;
      await applyDue();
    }
  };

  state.coming = checked(first);
  // A system that is off from the start takes no part in the events of time 0 either.
  for (const each of state.coming) if (each.do === 'switch' && each.time === 0) switchSystem(sim, each);
  return {
    list: () => structuredClone([...state.done, ...state.coming]),
    async plan(all) {
      state.coming = checked(all.slice(state.done.length));
      await applyDue();
    },
  };
}
