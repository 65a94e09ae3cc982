import { checkChoice, InputError } from '../../src/engine.ts';

/**
 * Calls a model's function once, on fields that are all 1, to refuse a name in its result that would be ignored and,
 * if `isComplete`, one that it leaves out.
 */
export function checkOutputs(
  owner: string,
  formula: (...args: never[]) => unknown,
  params: object,
  names: readonly string[],
  isComplete: boolean,
): void {
  let result: unknown;
  try {
    result = (formula as (...args: unknown[]) => unknown)(new Proxy({}, { get: () => 1 }), params, { time: 0, dt: 1 });
  } catch {
    // The kernel compiler explains a function that cannot run.
    return;
  }
  const example = `as in ({ ${names[0]}: ... })`;
  if (typeof result !== 'object' || result === null)
    throw new InputError(`The function of ${owner} must give an object, ${example}.`);
  for (const key of Object.keys(result)) checkChoice(`result of ${owner}`, key, names);
  const missing = names.find((name) => !(name in result));
  if (isComplete && missing)
    throw new InputError(`The function of ${owner} gives nothing for ${missing}. Add it to its result.`);
}
