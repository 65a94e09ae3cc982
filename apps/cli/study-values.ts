// The values of --vary, --free and their like.

import { InputError, type Json, linearRange, logRange, type Scenario } from '../../src/engine.ts';
import { takesNumbers } from '../../src/study/nested.ts';
import type { Interval } from '../../src/study/sampling.ts';
import { parseValue } from './run-session.ts';

/** Splits each `key=text`. A key may be given once. */
export function pairsOf(flag: string, form: string, given: readonly string[] = []): [string, string][] {
  const pairs = new Map<string, string>();
  for (const pair of given) {
    const split = pair.indexOf('=');
    const key = pair.slice(0, split).trim();
    if (split < 1) throw new InputError(`${flag} takes ${form}; got "${pair}".`);
    if (pairs.has(key)) throw new InputError(`${flag} names ${key} twice. Give it once.`);
    pairs.set(key, pair.slice(split + 1));
  }
  return [...pairs];
}

/** Reads lo:hi or lo:hi:n, each with or without :log. */
export function parseRange(key: string, text: string): { interval: Interval; count?: number } {
  const parts = text.split(':').map((part) => part.trim());
  const log = parts.at(-1) === 'log';
  const numbers = parts.slice(0, log ? -1 : undefined).map(parseValue);
  if (numbers.length < 2 || numbers.length > 3 || numbers.some((number) => typeof number !== 'number'))
    throw new InputError(
      `The range of ${key} must be lo:hi or lo:hi:n, with :log after it if logarithmic; got "${text}".`,
    );
  const [from, to, count] = numbers as number[];
  return { interval: { from, to, ...(log && { log }) }, count };
}

/** Splits at the commas that are outside JSON's brackets and quotes. */
function parseList(key: string, text: string): Json[] {
  const items = [''];
  let depth = 0;
  for (const token of text.match(/"(?:\\.|[^"\\])*"|[\s\S]/g) ?? []) {
    depth += Number(token === '[' || token === '{') - Number(token === ']' || token === '}');
    if (token === ',' && depth === 0) items.push('');
    else items[items.length - 1] += token;
  }
  if (items.some((item) => item.trim() === ''))
    throw new InputError(`The values of ${key} must be a list such as 1,2,3, with no empty entry; got "${text}".`);
  return items.map((item) => parseValue(item.trim()) as Json);
}

/** A list of values, or an interval to be sampled. */
export function parseVariation({ params }: Scenario, key: string, text: string): Json[] | Interval {
  const isRange = takesNumbers(params, key) && /^\s*[-+.\d][^,]*:/.test(text);
  if (!isRange) return parseList(key, text);
  const { interval, count } = parseRange(key, text);
  if (count === undefined) return interval;
  const values = (interval.log ? logRange : linearRange)(interval.from, interval.to, count);
  if (!params[key]?.integer) return values;
  const whole = values.map(Math.round);
  if (new Set(whole).size === count) return whole;
  throw new InputError(`${key} is a whole number, and ${text} would repeat some. Ask for fewer values.`);
}
