// f32 has 24 bits, so a change below 6e-8 of a value is lost when it is stored. To find rules that suffer from this,
// their functions are called in f64 on a few entities, and the exact change is compared with the rounded one.

import type { Host } from '../backends/backend.ts';
import type { Inputs, Rule, Sum } from '../kernel/kernel.ts';
import type { Traits } from '../kernel/traits.ts';
import { fieldsIn } from './component.ts';
import { brief } from './errors.ts';
import { MOTION_FIELDS } from './system-entry.ts';

const SAMPLES = 16;
/** Rounding may spoil this share of a change. */
const ALLOWED_ERROR = 0.1;
/**
 * A rule is probed again with the value moved by this fraction. If its change then halves, the value is at
 * equilibrium, and nothing is lost.
 */
const LOOK_AHEAD = 1e-4;
/** A change below this share of the value would not add up to anything in any run. */
const NEGLIGIBLE = 1e-11;

interface Sample {
  readonly fields: readonly string[];
  inputs: Inputs | undefined;
  /** The longest step that the rule has taken. */
  dt: number;
}

export class RoundingAudit {
  readonly #rules = new Map<Rule, Sample>();
  #nextAt = 1;

  constructor(
    private readonly host: Host,
    private readonly warn: (message: string) => void,
  ) {}

  note(kernel: Rule | Sum, { carried, readsDt, isSelfContained }: Traits, inputs: Inputs | undefined): void {
    if (kernel.shape !== 'rule' || carried.length === 0 || !isSelfContained) return;
    if (!readsDt && kernel.inputs.length === 0) return;
    const { moment, entities } = this.host;
    const sample = this.#rules.get(kernel);
    if (sample && moment.dt >= sample.dt) Object.assign(sample, { inputs, dt: moment.dt });
    if (sample) return;
    // Motion is judged by the integrators, since forces change as entities move.
    const columns = carried
      .filter((name) => !MOTION_FIELDS.includes(name))
      .map((name) => entities.storage.column(name));
    const fields = columns
      .filter(({ internal, field }) => !internal && field.type === 'real')
      .map(({ field }) => field.name);
    this.#rules.set(kernel, { fields, inputs, dt: moment.dt });
  }

  /** Call it when the host's columns are current. Unless `isFinal`, it looks ever more seldom as the run goes on. */
  review(isFinal: boolean): void {
    const { steps } = this.host.moment;
    if (steps < this.#nextAt && !isFinal) return;
    this.#nextAt = 2 * steps;
    for (const [kernel, sample] of this.#rules) if (sample.fields.length > 0) this.#reviewRule(kernel, sample);
  }

  #reviewRule(kernel: Rule, { fields, inputs, dt }: Sample): void {
    const { entities, moment } = this.host;
    const { members } = entities.select(kernel.over).refresh();
    const columns = [...fieldsIn(kernel.over).keys()].map((name) => entities.storage.column(name));
    const step = { ...inputs, time: moment.time, dt, random: () => 0.5, normal: () => 0, fail() {} };
    const changeOf = (values: Record<string, number>, field: string): number => {
      const view = { ...values };
      kernel.body(view, kernel.params, step);
      return view[field] - values[field];
    };
    for (let k = 0; k < members.length; k += Math.ceil(members.length / SAMPLES)) {
      const values = Object.fromEntries(columns.map(({ field, array }) => [field.name, array[members[k]]]));
      for (const field of fields) {
        const [value, change] = [values[field], changeOf(values, field)];
        const error = Math.abs(Math.fround(value + change) - value - change);
        if (!(Math.abs(change) > NEGLIGIBLE * Math.abs(value) && error > ALLOWED_ERROR * Math.abs(change))) continue;
        const further = value + Math.sign(change) * LOOK_AHEAD * Math.abs(value);
        if (!(changeOf({ ...values, [field]: further }, field) / change > 0.5)) continue;
        this.warn(
          `In f32, "${kernel.name}" loses its changes to "${field}" in rounding: a step adds ${brief(change, 2)} to ` +
            `${brief(value, 4)}. Use precision f64, or run it less often with "every".`,
        );
        this.#rules.set(kernel, { fields: [], inputs, dt: Infinity });
        return;
      }
    }
  }
}
