// Each scenario at a small size, beside its control.

import { expect, test } from 'vitest';
import { outcomeOf, patternFaults, shellsOf } from '../../validate/tissue/controls.ts';

test('a tumour has a necrotic core and a dividing rim, and no necrosis in ample oxygen', async () => {
  const params = { dimensions: 2, cells: 250, duration: 14, margin: 4, uptake: 5000 };
  const [core, , , , rim] = shellsOf((await outcomeOf('tumour', params)).sim, 5);
  expect(core.necrotic).toBeGreaterThan(0.8);
  expect(rim.necrotic).toBeLessThan(0.1);
  expect(rim.pace).toBeGreaterThan(core.pace + 0.2);
  expect((await outcomeOf('tumour', { ...params, medium: 760 })).results.necrotic).toBe(0);
});

test('cells sort, but not with equal adhesion', async () => {
  const params = { side: 14, duration: 30 };
  expect((await outcomeOf('sorting', params)).results.mixing).toBeLessThan(0.3);
  expect((await outcomeOf('sorting', { ...params, adhesionAB: 6 })).results.mixing).toBeGreaterThan(0.43);
});

test('a wound is cut at confluence and closes, but not if cells neither move nor divide', async () => {
  const params = { side: 14, duration: 45, cycleTime: 6, seeding: 0.5 };
  const { results } = await outcomeOf('scratch', params);
  expect(results.cutTime).toBeGreaterThan(3);
  expect(results.closure).toBeGreaterThan(results.halfClosure);
  const still = await outcomeOf('scratch', { ...params, speed: 0, mitomycin: true });
  expect(still.results).toMatchObject({ cutTime: expect.any(Number), closure: null });
});

test('Delta-Notch leaves lone senders, but not with shallow responses', async () => {
  const params = { rings: 4, duration: 80 };
  expect(patternFaults((await outcomeOf('lateral-inhibition', params)).sim)).toEqual({ crowded: 0, uninhibited: 0 });
  expect((await outcomeOf('lateral-inhibition', { ...params, hill: 1 })).results.contrast).toBeLessThan(1e-3);
});
