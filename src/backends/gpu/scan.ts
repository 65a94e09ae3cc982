import { makePass, type PassContext } from './shader.ts';

const RADIX_BITS = 6;
const RADIX = 1 << RADIX_BITS;

/** The lengths of the tiers above `count` numbers: each holds the totals of the blocks of the one below. */
function tiersAbove(count: number): number[] {
  const above = Math.ceil(count / RADIX);
  return above === 1 ? [1] : [above, ...tiersAbove(above)];
}

/** Words needed behind `count` numbers to scan them. */
export function scanRoom(count: number): number {
  return tiersAbove(count).reduce((total, length) => total + length);
}

/** Replaces `count` whole numbers, from word `first` of a buffer, by the sums of those before them. */
export function makeScan(context: PassContext, buffer: () => GPUBuffer): (first: number, count: number) => void {
  const tier = { first: 0, count: 0 };
  const pass = (items: () => number, body: string) =>
    makePass(context, 'scan', items, (shader) => {
      shader.buffer('numbers', buffer);
      return `let first = ${shader.int(() => tier.first)};\nlet count = ${shader.int(() => tier.count)};\n${body}`;
    });
  const withinBlocks = pass(
    () => Math.ceil(tier.count / RADIX),
    `var total = 0;
for (var k = item * ${RADIX}; k < min(count, (item + 1) * ${RADIX}); k++) {
  let number = numbers[first + k];
  numbers[first + k] = total;
  total += number;
}
numbers[first + count + item] = total;`,
  );
  const addTiers = pass(
    () => tier.count,
    `var total = 0;
var start = first + count;
var index = item;
for (var size = (count + ${RADIX - 1}) >> ${RADIX_BITS}u; size > 1; size = (size + ${RADIX - 1}) >> ${RADIX_BITS}u) {
  index >>= ${RADIX_BITS}u;
  total += numbers[start + index];
  start += size;
}
numbers[first + item] += total;`,
  );
  return (first, count) => {
    Object.assign(tier, { first, count });
    for (const above of tiersAbove(count)) {
      withinBlocks();
      Object.assign(tier, { first: tier.first + tier.count, count: above });
    }
    Object.assign(tier, { first, count });
    addTiers();
  };
}
