import type { Backend, Host } from '../backends/backend.ts';
import type { Inputs, Kernel, Rule, Sum } from '../kernel/kernel.ts';
import { type Traits, traitsOf } from '../kernel/traits.ts';
import { fieldsIn } from './component.ts';
import { InputError } from './errors.ts';
import { RoundingAudit } from './rounding-audit.ts';
import type { Selection } from './selection.ts';
import { FORCE_FIELDS } from './system-entry.ts';

interface Known extends Traits {
  /** The forces and declared rates that it sets, other than to 0. */
  readonly rates: readonly string[];
}

/** What each dispatch reads, in an object of one shape for all kernels. */
interface Prepared {
  readonly known: Known;
  readonly isRandom: boolean;
  readonly readsDt: boolean;
  readonly rate: string | undefined;
  /** For a sum over links: the entities that it would miss, since they have no Position. */
  readonly unplaced: Selection | undefined;
}

/** Sends kernels to the backend, and keeps track of what each dispatch does. */
export class Dispatcher {
  /** Set by each dispatch of a kernel that reads `dt`. */
  hasReadDt = false;
  /** Whether the neighbours or force phase is running. */
  isEvaluating = false;
  /** Told of each kernel that sets a force or a declared rate. */
  onRateWrite: ((kernel: Kernel, field: string) => void) | undefined;
  readonly audit: RoundingAudit | undefined;
  readonly #prepared = new WeakMap<Kernel, Prepared>();
  /** By a kernel's name: its random dispatches since the step count last rose, outside and within the forces. */
  readonly #draws: { steps: number; counts: Record<string, number>; inForces: Record<string, number> };

  constructor(
    private readonly backend: Backend,
    private readonly host: Host,
    warn: (message: string) => void,
  ) {
    this.#draws = host.state('random dispatches', { steps: 0, counts: {}, inForces: {} });
    this.audit = host.entities.storage.precision === 'f32' ? new RoundingAudit(host, warn) : undefined;
  }

  /** Compiles a kernel, or throws what is wrong with it. */
  prepare(kernel: Kernel): Known {
    return (this.#prepared.get(kernel) ?? this.#compile(kernel)).known;
  }

  /** Every evaluation of the forces within a step draws the same numbers, so that an integrator sees one force. */
  beginEvaluation(): void {
    for (const name in this.#draws.inForces) this.#draws.inForces[name] = 0;
  }

  /** Without `inputs` it runs as a system of the schedule, which may be skipped if nothing has changed. */
  run(kernel: Rule | Sum, inputs?: Inputs): void {
    const { known, isRandom, readsDt, rate, unplaced } = this.#prepared.get(kernel) ?? this.#compile(kernel);
    if (unplaced && unplaced.refresh().count > 0)
      throw new InputError(`Kernel "${kernel.name}" sums over links, so its entities need a Position. Give them one.`);
    if (isRandom) this.#countDraw(kernel.name);
    if (readsDt) this.hasReadDt = true;
    if (rate) this.onRateWrite?.(kernel, rate);
    this.audit?.note(kernel, known, inputs);
    if (inputs) this.backend.dispatch(kernel, inputs);
    else this.backend.runAsSystem(kernel);
  }

  #compile(kernel: Kernel): Prepared {
    this.backend.prepare(kernel);
    const traits = traitsOf(kernel, this.host.programs);
    const declared = [...fieldsIn(kernel.over).values()].map(({ name, rate, isForce }) => (isForce ? name : rate));
    const isRate = (name: string): boolean => FORCE_FIELDS.includes(name) || declared.includes(name);
    const rates = traits.writes.filter((name) => isRate(name) && !traits.zeroed.includes(name));
    const prepared = {
      known: Object.assign(traits, { rates }),
      isRandom: traits.isRandom,
      readsDt: traits.readsDt,
      rate: rates.at(0),
      unplaced: kernel.shape === 'sum' && kernel.unplaced ? this.host.entities.select(kernel.unplaced) : undefined,
    };
    this.#prepared.set(kernel, prepared);
    return prepared;
  }

  #countDraw(name: string): void {
    const [draws, { moment }] = [this.#draws, this.host];
    if (draws.steps !== moment.steps) Object.assign(draws, { steps: moment.steps, counts: {}, inForces: {} });
    // The prefix keeps a name such as "constructor" from meeting what every object has.
    const key = `of ${name}`;
    const [outside = 0, within = 0] = [draws.counts[key], draws.inForces[key]];
    moment.repeats = outside + within;
    if (this.isEvaluating) draws.inForces[key] = within + 1;
    else draws.counts[key] = outside + 1;
  }
}
