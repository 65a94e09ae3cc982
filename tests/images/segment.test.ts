import { hysteresis, relabel, suggestThresholds } from 'cytoforge/io';
import { vesselImage, vesselNetwork } from 'cytoforge/kits/specimen';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import references from '../fixtures/mpm.json';

const volume = (values, size = [values.length, 1, 1]) => ({
  size,
  voxelSize: [1, 1, 1],
  values: Float32Array.from(values),
});

test('hysteresis agrees with growing the seeds until nothing changes', () => {
  const size = [4, 3, 5];
  const place = (voxel) => [voxel % 4, Math.floor(voxel / 4) % 3, Math.floor(voxel / 12)];
  const touch = (a, b) => place(a).reduce((sum, at, axis) => sum + Math.abs(at - place(b)[axis]), 0) === 1;
  const property = fc.property(fc.array(fc.nat(20), { minLength: 60, maxLength: 60 }), (values) => {
    const kept = new Set([...values.keys()].filter((voxel) => values[voxel] > 19));
    for (const voxel of kept)
      for (const other of values.keys()) if (values[other] > 12 && touch(voxel, other)) kept.add(other);
    const found = hysteresis(volume(values, size), { low: 12, high: 19 });
    expect([found.count, [...found.values]]).toEqual([kept.size, values.map((_, voxel) => Number(kept.has(voxel)))]);
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

test('hysteresis refuses NaN and thresholds in the wrong order', () => {
  expect(() => hysteresis(volume([1, Number.NaN]), { low: 0, high: 2 })).toThrow('The voxel at (1, 0, 0) is NaN');
  expect(() => hysteresis(volume([1]), { low: 3, high: 2 })).toThrow(/high must be .* at least 3/);
});

test.each([
  [0, 1, 0],
  [100, 3000, 300],
  [-0.002, 0.001, 0.0004],
])('suggested thresholds part %d from %d', (ground, bright, noise) => {
  const truth = Array.from({ length: 500 }, (_, voxel) => Number(voxel % 50 < 6));
  const image = volume(truth.map((label, voxel) => (label ? bright : ground) + noise * Math.sin(voxel * voxel)));
  expect([...hysteresis(image, suggestThresholds(image)).values]).toEqual(truth);
});

test('labels are numbered by their keys, and none is dropped', () => {
  expect([...relabel(volume([7, 7, -1, 3, 900]), ['-1', '7', 'other']).values]).toEqual([1, 1, 0, 2, 2]);
  expect(() => relabel(volume([7, 3]), ['7'])).toThrow(/label 3, which has no material/);
  expect(() => relabel(volume([0.5]), ['other'])).toThrow(/no label image/);
  expect(() => relabel(volume([1]), ['gel'])).toThrow(/whole number or "other"/);
});

test('segments give the reference voxels, and a network its fraction', () => {
  const count = (size, segments) =>
    vesselImage(size, [1, 1, 1], segments).values.reduce((sum, label) => sum + label, 0);
  expect(count([64, 64, 16], references.block.specimen.segments)).toBe(6880);
  const networks = [1, 2].map((seed) => vesselNetwork([64, 48, 12], { fraction: 0.2, seed }));
  expect(networks[0]).not.toEqual(networks[1]);
  for (const network of networks) expect(count([64, 48, 12], network) / (64 * 48 * 12)).toBeCloseTo(0.2, 2);
});
