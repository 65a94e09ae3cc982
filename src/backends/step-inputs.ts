import { checkNumber } from '../core/errors.ts';
import { mix } from '../core/hash.ts';
import type { Inputs, Kernel } from '../kernel/kernel.ts';
import { baseInput } from '../kernel/program.ts';
import { KEY_INPUTS, PARTING_INPUTS, TARGETS_END } from '../kernel/program-tracer.ts';
import type { Host } from './backend.ts';

export type InputReader = (inputs: Inputs) => number;

/** How to find, at each dispatch, the step input of this name. */
export function inputReader(host: Host, kernel: Kernel, name: string): InputReader {
  const { moment } = host;
  const [half, partingHalf] = [KEY_INPUTS, PARTING_INPUTS].map((names: readonly string[]) => names.indexOf(name));
  if (partingHalf >= 0) return () => host.streams.key('coincident pairs')[partingHalf];
  if (name === TARGETS_END) {
    const targets = host.entities.select(kernel.targets);
    return () => targets.refresh().end;
  }
  if (half >= 0) {
    const stream = `kernel ${kernel.stream ?? kernel.name}`;
    const odd = half === 0 ? 0x85ebca6b : 0xc2b2ae35;
    return () =>
      mix(host.streams.key(stream)[half] ^ mix(moment.steps + half * 0x9e3779b1) ^ mix(Math.imul(moment.repeats, odd)));
  }
  if (name.startsWith(baseInput(''))) return (inputs) => inputs[name] ?? 0;
  if (kernel.inputs.includes(name)) {
    const label = `Input "${name}" of kernel "${kernel.name}"`;
    return (inputs) => (Number.isFinite(inputs[name]) ? inputs[name] : checkNumber(label, inputs[name]));
  }
  return name === 'time' ? () => moment.time : () => moment.dt;
}
