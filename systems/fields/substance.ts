import { FieldNode } from '../../components/field-node.ts';
import { Position } from '../../components/motion.ts';
import {
  type Component,
  checkKeys,
  checkNumber,
  component,
  type FieldOptions,
  InputError,
  param,
  type Simulation,
  type Vector,
} from '../../src/engine.ts';
import { type Boundaries, checkBoundary, FACES, type Profile } from './boundary.ts';

export interface SubstanceOptions extends Boundaries {
  /** The diffusion coefficient, in length^2/time. A function of place gives nodes a field such as `oxygenDiffusion`. */
  diffusion: number | ((at: Vector) => number);
  /** The rate of first-order decay, in 1/time; by default 0. */
  decay?: number;
  /** The concentration at the start; by default 0. */
  initial?: Profile;
  /** Its own time step; by default that of the simulation. */
  every?: number;
  /** The residual that a solve may leave, as a fraction of the one that it starts with; by default 1e-4. */
  tolerance?: number;
  /** A label for concentrations. */
  unit?: string;
}

type Placed<F extends string> = Component<F | 'x' | 'y' | 'z'>;

/** The definition of a diffusing substance, with its components. For `oxygen`, their fields are as below. */
export interface Substance<N extends string = string> {
  readonly name: N;
  readonly options: Readonly<SubstanceOptions>;
  /** On nodes: the concentration `oxygenLevel`, with `oxygenSource` (concentration/time) and `oxygenSink` (1/time). */
  readonly Node: Component<`${N}${'Level' | 'Source' | 'Sink' | 'Diffusion'}` | 'nodeX' | 'nodeY' | 'nodeZ'>;
  /** `oxygen`: the concentration at the entity's position. */
  readonly Sensor: Placed<N>;
  /** `oxygenDx`, `oxygenDy`, `oxygenDz`: its gradient there. */
  readonly Gradient: Placed<N | `${N}D${'x' | 'y' | 'z'}`>;
  /** The entity releases `oxygenSecretion` (amount/time) and takes `oxygenUptake` (volume/time) x `oxygen`. */
  readonly Exchange: Placed<N | `${N}${'Secretion' | 'Uptake'}`>;
}

export const SUBSTANCES = param.value<readonly Substance[]>({
  expected: "a list of substances, each given once and made as in substance('oxygen', { diffusion: 100 })",
  accepts: (value) =>
    Array.isArray(value) && value.length > 0 && value.every((given, k) => given?.Node && value.indexOf(given) === k),
});

const KEYS = ['diffusion', 'decay', 'initial', 'boundary', 'faces', 'wall', 'every', 'tolerance', 'unit'];

function checkOptions(name: string, options: SubstanceOptions): void {
  checkKeys(`option of ${name}`, options ?? {}, KEYS);
  if (typeof options?.diffusion !== 'function') checkNumber(`The diffusion of ${name}`, options?.diffusion, { min: 0 });
  const { decay = 0, initial = 0, boundary = 'closed', faces = {}, every = 1, tolerance = 0.1 } = options;
  checkNumber(`The decay of ${name}`, decay, { min: 0 });
  checkNumber(`"every" of ${name}`, every, { above: 0 });
  checkNumber(`The tolerance of ${name}`, tolerance, { min: 1e-14, max: 0.1 });
  if (typeof initial !== 'function') checkNumber(`The initial value of ${name}`, initial, { min: 0 });
  checkBoundary(`boundary of ${name}`, boundary);
  checkBoundary(`wall of ${name}`, options.wall ?? 'closed');
  checkKeys(`face of ${name}`, faces, FACES);
  for (const [face, own] of Object.entries(faces)) checkBoundary(`boundary of ${name} at ${face}`, own);
}

/**
 * Defines a substance that diffuses, to be given to `fields`. Its components carry its name.
 *
 * @example
 * const oxygen = substance('oxygen', { diffusion: 100, initial: 38, boundary: { value: 38 } });
 * sim.spawn([Cell, oxygen.Exchange], { oxygenUptake: 2 });
 */
export function substance<const N extends string>(name: N, options: SubstanceOptions): Substance<N> {
  if (typeof name !== 'string' || !/^[A-Za-z]\w*$/.test(name)) {
    throw new InputError("A substance needs a one-word name first, as in substance('oxygen', { diffusion: 100 }).");
  }
  checkOptions(name, options);
  const { unit = '' } = options;
  const part = (role: string, base: Component, fields: Record<string, FieldOptions>): Component<never> => {
    const named = Object.entries(fields).map(([suffix, field]) => [name + suffix, field]);
    const servedBy = `${name} to the substances of fields()`;
    // A cell that dies stops exchanging, whatever requires that of the living.
    const options = { requires: [base], servedBy, removable: role === 'Exchange' };
    return component(`${name}.${role}`, Object.fromEntries(named), options) as Component<never>;
  };
  const varying = typeof options.diffusion === 'function' && { Diffusion: { unit: 'length^2/time' } };
  const Sensor = part('Sensor', Position, { '': { unit, about: `The concentration of ${name} here` } });
  return Object.freeze({
    name,
    options: { ...options },
    Node: part('Node', FieldNode, { Level: { unit }, Source: {}, Sink: { unit: '1/time' }, ...varying }),
    Sensor,
    Gradient: part('Gradient', Sensor, { Dx: {}, Dy: {}, Dz: { depth: true } }),
    Exchange: part('Exchange', Sensor, {
      Secretion: { about: 'Amount released in unit time' },
      Uptake: { about: 'Volume cleared in unit time' },
    }),
  });
}

/** The Exchange components of all substances in use. */
export function exchangesIn(sim: Simulation): Component[] {
  return sim.components.filter(({ name }) => name.endsWith('.Exchange'));
}

/** What is split from the diffusion of several substances takes turns with it, so they need one period. */
export function checkSharedPeriod(owner: string, substances: readonly Substance[]): void {
  if (substances.every(({ options }) => options.every === substances[0].options.every)) return;
  throw new InputError(`The substances of ${owner} must share their "every". Give them all the same, or none.`);
}
