import { describe, expect, test } from 'vitest';
import {
  bondChecks,
  collisionChecks,
  dragChecks,
  impulseChecks,
  trapezoidChecks,
} from '../../validate/bombardment/mechanisms.ts';
import { ringChecks, sceneChecks } from '../../validate/bombardment/scenes.ts';
import { verdictOf } from '../../validate/experiment.ts';
import { CPU_TARGETS, F64_TARGETS } from '../support/targets.ts';

async function expectAllPass(pending) {
  const checks = await pending;
  expect(checks.length).toBeGreaterThan(0);
  expect(checks.filter((check) => verdictOf(check) === 'miss')).toEqual([]);
}

describe.each(F64_TARGETS)('on $backend', (target) => {
  test.each(Object.entries({ collisionChecks, bondChecks, trapezoidChecks, dragChecks, impulseChecks }))(
    '%s pass',
    (_, checks) => expectAllPass(checks(target)),
  );
});

test('a released ring inflates as its symmetric reduction does', () =>
  expectAllPass(ringChecks({ backend: 'wasm' }, 'small', 2)));

test.each(CPU_TARGETS)(
  'a grain breaks into a small bilayer as in the converged scene, on $backend $precision',
  (target) => expectAllPass(sceneChecks(target, target.backend === 'js' ? 2e-4 : 1e-5)),
);
