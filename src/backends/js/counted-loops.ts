// The js backend calls a kernel's own function, in which a loop that never ends would hang the run. So each function
// with a real loop is rebuilt from its source with a count of the rounds. Use `debugger` for a breakpoint in one.

import { endlessLoop } from '../../kernel/faults.ts';
import type { Helper, Kernel, Params } from '../../kernel/kernel.ts';
import type { RealLoops } from '../../kernel/tracer.ts';

/** Thrown out of a kernel's function, with the message of the fault. */
export class KernelStop extends Error {}

export function withCountedLoops(kernel: Kernel, loops: RealLoops | undefined): { body: Helper; params: Params } {
  if (!loops || loops.sources.size === 0) return kernel;
  const { sources, nameWrappers } = loops;
  let rounds = 0;
  const count = (): void => {
    if (++rounds > kernel.maxRounds) throw new KernelStop(endlessLoop(kernel.maxRounds).join('. '));
  };

  function counted(helper: Helper): Helper {
    const source = sources.get(helper);
    if (!source) return helper;
    const insertions = source.bodies.flatMap(({ start, end }) => [
      { at: start, text: '{ countRound(); ' },
      { at: end, text: ' }' },
    ]);
    const text = insertions
      .sort((a, b) => b.at - a.at)
      .reduce((all, { at, text: inserted }) => all.slice(0, at) + inserted + all.slice(at), source.text);
    const make = new Function('countRound', ...nameWrappers, `'use strict'; return ${text}`);
    const made = make(count, ...nameWrappers.map(() => (named: Helper) => named));
    // The source of a method is wrapped in an object.
    return typeof made === 'function' ? made : (Object.values(made)[0] as Helper);
  }

  function replaced(value: unknown): unknown {
    if (typeof value === 'function') return counted(value as Helper);
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
    if (Array.isArray(value)) return value.map(replaced);
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, replaced(part)]));
  }

  const body = counted(kernel.body);
  return {
    params: replaced(kernel.params) as Params,
    body: (...args) => {
      rounds = 0;
      return body(...args);
    },
  };
}
