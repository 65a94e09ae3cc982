import { checkNumber } from '../core/errors.ts';
import { mix } from '../core/hash.ts';
import type { Inputs, Kernel } from '../kernel/kernel.ts';
import { KEY_INPUTS } from '../kernel/program.ts';
import type { Host } from './backend.ts';

export type InputReader = (inputs: Inputs) => number;

/** How to find, at each dispatch, the step input of this name. */
export function inputReader(host: Host, kernel: Kernel, name: string): InputReader {
  const { moment } = host;
  const half = (KEY_INPUTS as readonly string[]).indexOf(name);
  if (half >= 0 && kernel.shape === 'sum') {
    return () => host.streams.key('coincident pairs')[half];
  }
  if (half >= 0) {
    const stream = `kernel ${kernel.name}`;
    const odd = half === 0 ? 0x85ebca6b : 0xc2b2ae35;
    return () =>
      mix(host.streams.key(stream)[half] ^ mix(moment.steps + half * 0x9e3779b1) ^ mix(Math.imul(moment.repeats, odd)));
  }
  if (kernel.inputs.includes(name)) {
    const label = `Input "${name}" of kernel "${kernel.name}"`;
    return (inputs) => (Number.isFinite(inputs[name]) ? inputs[name] : checkNumber(label, inputs[name]));
  }
  return name === 'time' ? () => moment.time : () => moment.dt;
}
