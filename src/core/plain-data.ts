import { InputError } from './errors.ts';

const MAX_DEPTH = 64;

/** A deep copy, refusing whatever JSON would lose or change. With `onUndefined`, NaN and infinities become null. */
export function copyData<T>(
  value: T,
  label: string,
  onUndefined?: (label: string, value: number) => void,
  depth = 0,
): T {
  if (onUndefined && typeof value === 'number' && !Number.isFinite(value)) {
    onUndefined(label.replace(/\[\d+\]/g, '[]'), value);
    return null as T;
  }
  if (value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value)) return value;
  if (depth < MAX_DEPTH && Array.isArray(value))
    return Array.from(value, (item, index) => copyData(item, `${label}[${index}]`, onUndefined, depth + 1)) as T;
  if (
    depth < MAX_DEPTH &&
    typeof value === 'object' &&
    [Object.prototype, null].includes(Object.getPrototypeOf(value))
  ) {
    const entries = Object.entries(value).filter(([, part]) => part !== undefined);
    return Object.fromEntries(
      entries.map(([key, part]) => [key, copyData(part, `${label}.${key}`, onUndefined, depth + 1)]),
    ) as T;
  }
  const found =
    depth >= MAX_DEPTH
      ? 'nested without end'
      : typeof value === 'object'
        ? `a ${value.constructor?.name}`
        : typeof value === 'function'
          ? 'a function'
          : String(value);
  throw new InputError(
    `${label.slice(0, 200)} is ${found}, which cannot be saved. Use finite numbers, text, booleans, null, arrays and plain objects.`,
  );
}
