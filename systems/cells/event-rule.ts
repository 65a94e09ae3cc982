// What the plugins that raise an event from a formula have in common.

import { type Component, InputError, type Json, param, type Term } from '../../src/engine.ts';
import { EVERY, FORMULA, OVER, OVER_ALL, PARAMS } from '../options.ts';

export interface EventRuleOptions<T extends readonly Term[], P extends object, G extends readonly Component[] = []> {
  /** The event that is raised for the entity, such as `division`, `apoptosis` or one of your own. */
  kind: string;
  payload?: Json;
  /** Dying cells are left out unless Dying is listed. */
  over: T;
  params?: P;
  /** The components that the formula reads at the entities which references name, through `step.target`. */
  targets?: G;
  /** Of the system and its random stream. Needed when two raise the same kind. */
  name?: string;
  /** How often the state is looked at; by default at every step. */
  every?: number;
}

export const EVENT_OPTIONS = {
  kind: param.text({}),
  payload: param.value<Json>({ optional: true, expected: 'JSON data', accepts: () => true }),
  name: param.text({ optional: true }),
  every: EVERY,
  formula: FORMULA,
};

export const EVENT_RULE_OPTIONS = { ...EVENT_OPTIONS, over: OVER, params: PARAMS, targets: OVER_ALL };

export function checkEventRule(maker: string, options: { kind: string }, body: unknown): void {
  if (typeof options?.kind === 'string' && typeof body === 'function') return;
  throw new InputError(
    `${maker} takes options and then a function, as in ${maker}({ kind: 'division', over: [Cell] }, (cell) => ...).`,
  );
}
