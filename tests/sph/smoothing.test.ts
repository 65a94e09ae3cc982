import { describe, expect, test } from 'vitest';
import { SMOOTHINGS, smoothing } from '../../src/spatial/smoothing.ts';

describe.each(SMOOTHINGS.flatMap((name) => [2, 3].map((dimensions) => [name, dimensions])))('%s in %iD', (name, d) => {
  const w = smoothing(name, d, 1.7);
  const radii = Array.from({ length: 2000 }, (_, k) => (k + 0.5) / 1000);

  test('integrates to 1, and is zero beyond its support', () => {
    const shell = (r) => (d === 2 ? 2 * Math.PI * r : 4 * Math.PI * r * r);
    expect(radii.reduce((sum, r) => sum + (shell(r) * w.value(r, w)) / 1000, 0)).toBeCloseTo(1, 6);
    expect(w.value(1.7, w)).toBeCloseTo(0, 30);
    expect(w.value(1.9, w)).toBe(0);
  });

  test('has the slope of its values', () => {
    for (const r of [0.01, 0.4, 0.85, 1.2, 1.69, 2]) {
      expect(w.slope(r, w)).toBeCloseTo((w.value(r + 1e-6, w) - w.value(r - 1e-6, w)) / 2e-6, 5);
    }
  });
});
