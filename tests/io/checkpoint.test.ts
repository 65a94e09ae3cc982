import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { Bond, Cell, startScenario } from 'cytoforge';
import { decodeCheckpoint, encodeCheckpoint, resumeScenario, takeCheckpoint } from 'cytoforge/io';
import { readCheckpoint, resumeRun } from 'cytoforge/node';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { joinPieces } from '../../src/io/bytes.ts';
import { crc32 } from '../../src/io/crc32.ts';
import { pack, unpack } from '../../src/io/packing.ts';
import { valuesOf } from '../support/simulation.ts';
import model, { Marker } from './model.ts';
import { QUIET, SEEDED } from './support.ts';

const FIXTURE = 'tests/fixtures/io/checkpoint-v1.bin';

async function hashAtEnd(starting) {
  const { sim, duration } = await starting;
  onTestFinished(() => sim.dispose());
  await sim.runUntil(duration);
  return sim.stateHash();
}

test("the checksum is zlib's", () => {
  const agrees = (bytes) =>
    crc32(bytes.subarray(3), crc32(bytes.subarray(0, 3))) === gzipSync(bytes).subarray(-8).readUInt32LE();
  fc.assert(fc.property(fc.uint8Array({ maxLength: 40 }), agrees), { seed: 1 });
});

test('any plain data and typed arrays come back as they were', () => {
  const long = (item) => fc.array(item, { minLength: 60, maxLength: 70 });
  const row = fc.record({
    time: fc.double(),
    kind: fc.constantFrom('a', 'b', null),
    payload: fc.jsonValue({ maxDepth: 1 }),
  });
  const data = fc.tuple(fc.jsonValue(), fc.float32Array(), fc.int32Array(), long(fc.double()), long(row));
  const comesBack = (value) => {
    const { tree, blocks } = pack(value);
    expect(unpack(JSON.parse(JSON.stringify(tree)), joinPieces(blocks))).toEqual(value);
  };
  fc.assert(fc.property(data, comesBack), { seed: 1, numRuns: 30 });
});

test('a checkpoint resumes exactly, and a new seed makes a repeatable branch', async () => {
  const run = await startScenario(model, SEEDED);
  await run.sim.runUntil(1);
  const saved = decodeCheckpoint(encodeCheckpoint(await takeCheckpoint(run)));
  const straight = await hashAtEnd(run);
  const resumed = (seed) => hashAtEnd(resumeScenario(model, saved, { ...QUIET, seed }));
  expect(await resumed(undefined)).toBe(straight);
  expect(await resumed(9)).toBe(await resumed(9));
  expect(new Set([straight, await resumed(9), await resumed(10)]).size).toBe(3);
});

test('any cut or changed byte is noticed', () => {
  const bytes = new Uint8Array(readFileSync(FIXTURE));
  const places = [...Array(48).keys(), ...fc.sample(fc.nat(bytes.length - 1), { seed: 1, numRuns: 60 })];
  for (const at of places) {
    expect(() => decodeCheckpoint(bytes.subarray(0, at))).toThrow(/truncated/);
    expect(() => decodeCheckpoint(bytes.with(at, bytes[at] ^ 1))).toThrow(/corrupt|truncated|newer/);
  }
  expect(() => decodeCheckpoint(bytes.with(20, 99))).toThrow(/format 99, from a newer Cytoforge/);
});

test('a snapshot with faulty contents is refused, and the simulation is left as it was', async () => {
  const { sim } = await startScenario(model, SEEDED);
  onTestFinished(() => sim.dispose());
  const before = sim.stateHash();
  const faults = [
    ({ entities }) => entities.holders.Cell.fill(1e6, 0, 1),
    ({ entities }) => Object.assign(entities, { freeSlots: entities.holders.Cell }),
    ({ columns }) => columns.find(({ field }) => field.name === 'bondA').values.fill(-4),
    ({ columns }) => Object.assign(columns.at(-1), { values: new Float64Array(1) }),
    ({ columns }) =>
      Object.assign(
        columns.find(({ field }) => field.name === 'dose'),
        { owner: 'Other' },
      ),
    ({ clock }) => Object.assign(clock, { gridIndex: 0 }),
    ({ events }) => events.queue.push(null),
  ];
  for (const spoil of faults) {
    const { snapshot } = readCheckpoint(FIXTURE);
    spoil(snapshot);
    expect(() => sim.restore(snapshot)).toThrow(/is corrupt|is not like this model's/);
    expect(sim.stateHash()).toBe(before);
  }
});

// If this fails, users' checkpoints have stopped opening. Convert the old form as it is read; never save the file again.
test('the checkpoint of format 1 opens and runs on', async () => {
  const { sim } = await resumeScenario(model, readCheckpoint(FIXTURE), QUIET);
  onTestFinished(() => sim.dispose());
  const [id, x, dose] = [valuesOf(sim, Cell, 'id'), valuesOf(sim, Cell, 'x'), valuesOf(sim, Marker, 'dose')];
  const saved = JSON.parse(readFileSync(FIXTURE.replace('.bin', '.json'), 'utf8'));
  expect({ time: sim.time, bonds: sim.count(Bond), id, x, dose }).toEqual(saved.state);
  expect(await resumeRun(FIXTURE, { ...QUIET, model })).toMatchObject({ time: 3, results: saved.results });
});
