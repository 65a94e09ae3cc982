// A snapshot may have come from a file, so nothing in it is trusted until it has been through here.

import { InputError } from './errors.ts';
import type { Snapshot } from './snapshot-format.ts';

export const isRecord = (value: unknown): boolean =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
export const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;
const isAmount = (value: unknown): boolean => Number.isFinite(value) && (value as number) >= 0;
const isText = (value: unknown): boolean => typeof value === 'string';
const SHARED_ARRAYS = [Float64Array, Float32Array, Int32Array, Uint8Array];

export function isRecordOf<T>(record: Readonly<Record<string, T>>, isSound: (value: T) => boolean): boolean {
  return isRecord(record) && Object.values(record).every(isSound);
}

function isClockSound({ clock }: Snapshot): boolean {
  if (!isRecord(clock)) return false;
  const { time, steps, dt, gridIndex, onGrid } = clock;
  if (!isAmount(time) || !isCount(steps) || !isCount(gridIndex) || typeof onGrid !== 'boolean') return false;
  // The time lies between the last grid point and the next.
  return dt === null || (isAmount(dt) && Math.abs(time / dt - gridIndex - 0.5) < 0.51);
}

function areColumnsSound({ columns, precision }: Snapshot): boolean {
  if (!Array.isArray(columns) || !columns.every((column) => isRecord(column) && isRecord(column.field))) return false;
  if (columns[0]?.field.name !== 'id' || columns[0].field.type !== 'int') return false;
  const slots = columns[0].values?.length;
  const Real = precision === 'f32' ? Float32Array : Float64Array;
  const isSound = ({ field, owner, internal, initial, values }: Snapshot['columns'][number]): boolean =>
    [field.name, owner].every(isText) &&
    [field.default, initial].every(Number.isFinite) &&
    typeof internal === 'boolean' &&
    ['real', 'int', 'entity'].includes(field.type) &&
    values instanceof (field.type === 'real' ? Real : Int32Array) &&
    values.length === slots &&
    (field.type !== 'entity' || values.every((slot) => slot >= 0 && slot < slots));
  return slots > 0 && columns.every(isSound) && new Set(columns.map(({ field }) => field.name)).size === columns.length;
}

/** Each slot is either free or has an id, and only the latter hold components. */
function areSlotsSound({ entities, columns }: Snapshot): boolean {
  if (!isRecord(entities) || !isCount(entities.nextId)) return false;
  const ids = columns[0].values;
  const listedIn = new Int32Array(ids.length);
  let lists = 0;
  function isListOf(slots: Int32Array, isAlive: boolean): boolean {
    lists++;
    if (!(slots instanceof Int32Array)) return false;
    for (const slot of slots) {
      if (!(slot > 0 && slot < ids.length) || ids[slot] >= 0 !== isAlive || listedIn[slot] === lists) return false;
      listedIn[slot] = lists;
    }
    return true;
  }
  const { nextId, freeSlots, holders } = entities;
  return (
    ids.every((id) => id < nextId) &&
    isListOf(freeSlots, false) &&
    isRecordOf(holders, (slots) => isListOf(slots, true)) &&
    1 + freeSlots.length + (holders['']?.length ?? 0) === ids.length
  );
}

function areEventsSound({ events, columns }: Snapshot): boolean {
  if (!isRecord(events)) return false;
  const { resolution, queue, serial, handled, applied, newcomers } = events;
  const isSlot = (slot: number): boolean => isCount(slot) && slot < columns[0].values.length;
  const isSound = (event: Snapshot['events']['queue'][number]): boolean =>
    isRecord(event) &&
    isText(event.kind) &&
    typeof event.time === 'number' &&
    event.time >= 0 &&
    isSlot(event.entity ?? 0) &&
    [event.id, event.serial].every(Number.isInteger);
  return (
    isAmount(resolution) &&
    [serial, handled, applied].every(isCount) &&
    Array.isArray(queue) &&
    queue.every(isSound) &&
    newcomers instanceof Float64Array &&
    newcomers.length % 3 === 0 &&
    newcomers.every((value, k) => (k % 3 === 0 ? isSlot(value) : isAmount(value)))
  );
}

function areGainsSound({ events: { gains, newcomers } }: Snapshot): boolean {
  if (gains === undefined) return true;
  const areTexts = (list: readonly string[]): boolean => Array.isArray(list) && list.every(isText);
  return (
    isRecord(gains) &&
    Array.isArray(gains.table) &&
    gains.table.every((gain) => isRecord(gain) && isText(gain.cause) && areTexts(gain.given) && areTexts(gain.kinds)) &&
    gains.rows instanceof Int32Array &&
    3 * gains.rows.length === newcomers.length &&
    gains.rows.every((row) => row in gains.table)
  );
}

function isModelSound({ model }: Snapshot): boolean {
  if (model === undefined) return true;
  if (!isRecord(model) || !Array.isArray(model.systems) || !Array.isArray(model.changes)) return false;
  return (
    model.systems.every((system) => isRecord(system) && isText(system.name)) &&
    model.changes.every((change) => isRecord(change) && isText(change.label) && isAmount(change.time))
  );
}

/** In order: each may rely on those before it. */
const CHECKS: Readonly<Record<string, (snapshot: Snapshot) => boolean>> = {
  outline: (snapshot) =>
    isRecord(snapshot) && ['f32', 'f64'].includes(snapshot.precision) && [2, 3].includes(snapshot.dimensions),
  clock: isClockSound,
  columns: areColumnsSound,
  entities: areSlotsSound,
  events: areEventsSound,
  newcomers: areGainsSound,
  systems: isModelSound,
  'random streams': ({ draws }) => isRecordOf(draws, isCount),
  states: ({ states }) => isRecordOf(states, (state) => isRecord(state) || Array.isArray(state)),
  arrays: ({ arrays }) => isRecordOf(arrays, (array) => SHARED_ARRAYS.some((Type) => array instanceof Type)),
};

export function checkSnapshot(snapshot: Snapshot, name = 'The snapshot'): void {
  for (const [part, isSound] of Object.entries(CHECKS))
    if (!isSound(snapshot)) throw new InputError(`${name} is corrupt: there is a fault in its ${part}.`);
}
