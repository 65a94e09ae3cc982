// Conversion of physical quantities into the units that a model states.

import { checkKeys, checkNumber, InputError, unknownName } from './errors.ts';

/**
 * A model's units, such as { length: 'µm', time: 'min', force: 'pN' }. Mass follows from force, and force from mass.
 * Any other name, such as 'cell diameters', is only a label.
 */
export interface Units {
  length?: string;
  time?: string;
  mass?: string;
  force?: string;
}

type Dimension = keyof Units;
/** A unit's size in SI, and its powers of length, time and mass. */
type Measure = readonly [size: number, length: number, time: number, mass: number];

const POWERS: Record<Dimension, readonly number[]> = {
  length: [1, 0, 0],
  time: [0, 1, 0],
  mass: [0, 0, 1],
  force: [1, -2, 1],
};
const PREFIXES: Record<string, number> = { '': 1, k: 1e3, c: 1e-2, m: 1e-3, u: 1e-6, n: 1e-9, p: 1e-12, f: 1e-15 };
const PREFIXED: Record<string, Measure> = {
  m: [1, 1, 0, 0],
  s: [1, 0, 1, 0],
  g: [1e-3, 0, 0, 1],
  l: [1e-3, 3, 0, 0],
  L: [1e-3, 3, 0, 0],
  N: [1, 1, -2, 1],
  Pa: [1, -1, -2, 1],
  J: [1, 2, -2, 1],
};
const MEASURES = new Map<string, Measure>([
  ...Object.entries(PREFIXED).flatMap(([name, [size, ...powers]]) =>
    Object.entries(PREFIXES).map(([prefix, times]): [string, Measure] => [prefix + name, [size * times, ...powers]]),
  ),
  ...Object.entries({
    second: 1,
    sec: 1,
    min: 60,
    minute: 60,
    h: 3600,
    hr: 3600,
    hour: 3600,
    d: 86400,
    day: 86400,
  }).map(([name, seconds]): [string, Measure] => [name, [seconds, 0, 1, 0]]),
  ['micron', [1e-6, 1, 0, 0]],
]);

const lookUp = (name = ''): Measure | undefined => MEASURES.get(name.replace(/^[µμ]/, 'u').replace(/(?<=\w{3})s$/, ''));

/** Reads a unit such as 'Pa s', 'µm^2/s' or '1/h'. All that follows a slash divides. */
function measureOf(unit: string): Measure {
  let total = [1, 0, 0, 0];
  for (const [side, text] of unit.replaceAll('²', '^2').replaceAll('³', '^3').split('/').entries()) {
    for (const word of text.split(/[\s·*()]+/).filter((each) => each !== '' && each !== '1')) {
      const [, name = word, raised = '1'] = /^(.+)\^(-?\d+)$/.exec(word) ?? [];
      const [found, power] = [lookUp(name), Number(raised) * (side > 0 ? -1 : 1)];
      if (!found && /^[mµμunpf]?(M|mol)$/.test(name))
        throw new InputError(
          `"${name}" measures an amount of substance, which is not converted. Leave it out of the unit, and convert it yourself.`,
        );
      if (!found) throw unknownName('unit', name, [...Object.keys(PREFIXED), 'µm', 'min', 'h', 'd']);
      total = total.map((value, k) => (k === 0 ? value * raise(found[0], power) : value + power * found[k]));
    }
  }
  return total as unknown as Measure;
}

/** By multiplication, which gives the same bits on every machine. */
function raise(base: number, power: number): number {
  const product = Array<number>(Math.abs(power))
    .fill(base)
    .reduce((a, b) => a * b, 1);
  return power < 0 ? 1 / product : product;
}

/** The size in SI of each unit of a model, or NaN for one that is only a label or is not stated. */
function sizesOf(units: Units): Record<Dimension, number> {
  const sizeOf = (dimension: Dimension): number => {
    const [size, ...powers] = lookUp(units[dimension]) ?? [Number.NaN];
    return powers.join() === POWERS[dimension].join() ? size : Number.NaN;
  };
  const [length, time, mass, force] = (['length', 'time', 'mass', 'force'] as const).map(sizeOf);
  return {
    length,
    time,
    mass: mass || (force * time * time) / length,
    force: force || (mass * length) / (time * time),
  };
}

const isNear = (a: number, b: number): boolean => Math.abs(a / b - 1) < 1e-9;

/** How many of the model's units make one `unit`, or NaN if the model does not state enough. */
export function unitFactor(units: Units, unit: string): number {
  const [size, length, time, mass] = measureOf(unit);
  const own = sizesOf(units);
  if (
    mass !== 0 &&
    own.force * own.mass * own.time * own.length > 0 &&
    !isNear(own.force * own.time ** 2, own.mass * own.length)
  )
    throw new InputError(
      `The model's units disagree: 1 ${units.force} is not 1 ${units.mass} ${units.length}/${units.time}^2. Leave out mass or force.`,
    );
  // Through force where it is known, so that a pressure needs no unit of time.
  const parts = own.force
    ? raise(own.force, mass) * raise(own.length, length - mass) * raise(own.time, time + 2 * mass)
    : raise(own.mass, mass) * raise(own.length, length) * raise(own.time, time);
  return Number((size / parts).toPrecision(14));
}

/**
 * A physical quantity in the units that the model states. A unit is made of m, s, g, l, N, Pa and J, with prefixes,
 * and of min, h and d.
 *
 * @example
 * const sim = await createSimulation({ units: { length: 'µm', time: 'min' } });
 * const diffusion = inUnits(sim, 2e-5, 'cm^2/s'); // 120000
 */
export function inUnits({ units }: { readonly units: Units }, value: number, unit: string): number {
  const factor = unitFactor(units, unit);
  if (factor > 0) return checkNumber(`A value in ${unit}`, value) * factor;
  throw new InputError(
    `A value in ${unit} cannot be converted to the model's units, ${JSON.stringify(units)}. State them, as in units: { length: 'µm', time: 'min', force: 'pN' }.`,
  );
}

/** For a method whose numbers are in fixed units: refuses a model that states others. */
export function requireUnits({ units }: { readonly units: Units }, method: string, needed: Units): void {
  const [own, wanted] = [sizesOf(units), sizesOf(needed)];
  const wrong = (Object.keys(needed) as Dimension[]).find(
    (each) => own[each] * wanted[each] > 0 && !isNear(own[each], wanted[each]),
  );
  if (!wrong) return;
  throw new InputError(
    `${method} gives ${wrong} in ${needed[wrong]}, which the model's units, ${JSON.stringify(units)}, do not. Give the model units: ${JSON.stringify(needed)}.`,
  );
}

export function checkUnits(units: Units = {}): Units {
  checkKeys('dimension of units', units, Object.keys(POWERS));
  return Object.freeze({ ...units });
}
