// A study can vary a part of a JSON parameter, named by its path: `forceParams.mu`, `patches.0.radius`.

import { InputError, showValue, unknownName } from '../core/errors.ts';
import type { Json } from '../core/event-queue.ts';
import { type GivenParams, type Param, resolveParams } from '../core/params.ts';

type Specs = Readonly<Record<string, Param>>;

/** Whether the key is a path into a JSON parameter. */
export function isPath(specs: Specs, key: string): boolean {
  return !Object.hasOwn(specs, key) && specs[key.split('.')[0]]?.type === 'data';
}

/** Whether the key names something that can take a range of numbers. */
export function takesNumbers(specs: Specs, key: string): boolean {
  if (isPath(specs, key)) return true;
  if (!Object.hasOwn(specs, key)) throw unknownName('parameter', key, Object.keys(specs));
  return specs[key].type === 'number';
}

function withPart(whole: Json | undefined, [part, ...rest]: readonly string[], value: Json, key: string): Json {
  if (part === undefined) return value;
  if (Array.isArray(whole)) {
    if (/^\d+$/.test(part) && Number(part) < whole.length)
      return whole.with(Number(part), withPart(whole[Number(part)], rest, value, key));
  } else if (typeof whole === 'object' && whole !== null && part !== '') {
    const parts = whole as GivenParams;
    return { ...parts, [part]: withPart(Object.hasOwn(parts, part) ? parts[part] : undefined, rest, value, key) };
  }
  throw new InputError(`${key} names no part of its parameter: ${showValue(whole ?? null)} has no place "${part}".`);
}

/** Every parameter, checked: the defaults, overridden by each set of values in turn. */
export function paramsWith(specs: Specs, ...layers: readonly GivenParams[]): GivenParams {
  const given = new Map<string, Json>();
  for (const [key, value] of layers.flatMap(Object.entries)) {
    const [name, ...path] = isPath(specs, key) ? key.split('.') : [key];
    given.set(name, withPart(given.get(name) ?? specs[name]?.default, path, value, key));
  }
  return resolveParams(specs, Object.fromEntries(given));
}

export function valueAt(params: GivenParams, key: string): Json {
  if (Object.hasOwn(params, key)) return params[key];
  return key.split('.').reduce<Json>((whole, part) => (whole as GivenParams | null)?.[part] ?? null, params);
}
