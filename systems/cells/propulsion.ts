// What every self-propelled body shares: a force along its heading, and a cue that a substance's gradient can set.
// `motility` and `matrixMigration` differ only in how the heading turns towards that cue.

import { type Component, param, type Rule, rule, type Simulation, type Term } from '../../src/engine.ts';
import type { Substance } from '../fields/substance.ts';

type Body = Record<string, number>;

export const CHEMOTAXIS = param.value<Substance>({
  optional: true,
  about: "Those that have this substance's Gradient take it as their cue",
  expected: "a substance, made as in substance('oxygen', { diffusion: 100 })",
  accepts: (value) => Boolean((value as Substance).Gradient),
});

export interface Propulsion {
  /** Of its system in the force phase. */
  readonly name: string;
  readonly over: readonly Term[];
  /** Kernel helpers: the size of a body's force, and its heading as a unit vector. */
  thrust(body: Body): number;
  heading(body: Body): readonly number[];
}

export function addPropulsion(sim: Simulation, { name, over, thrust, heading }: Propulsion): void {
  const propel = rule({ name, over, params: { thrust, heading } }, (body: Body, p) => {
    const [force, [x, y, z]] = [p.thrust(body), p.heading(body)];
    body.fx += force * x;
    body.fy += force * y;
    body.fz += force * z;
  });
  sim.addSystem(propel, { phase: 'force' });
}

/** A rule that copies a substance's gradient to `cueX`, `cueY` and `cueZ`, which `holder` must have. */
export function chemotaxisRule(name: string, holder: Component, substance: Substance): Rule<never> {
  const parts = ['Dx', 'Dy', 'Dz'].map((part) => substance.name + part);
  return rule({ name, over: [holder, substance.Gradient], params: { parts } }, (view, p) => {
    const body = view as Body;
    [body.cueX, body.cueY, body.cueZ] = [body[p.parts[0]], body[p.parts[1]], body[p.parts[2]]];
  });
}
