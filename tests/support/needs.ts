import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { test } from 'vitest';

/** `test` if something is at hand. Otherwise its tests are skipped with the reason shown, or fail in CI. */
export function testNeeding(what, isPresent) {
  return (name, body) =>
    test(name, (context) => {
      if (!isPresent && process.env.CI) throw new Error(`CI must have ${what}.`);
      if (!isPresent) context.skip(`needs ${what}`);
      return body(context);
    });
}

/** A path among other people's real files, which lie beside the project and are no part of it. */
export const sharedInput = (path = '') => fileURLToPath(new URL(`../../../shared/inputs/${path}`, import.meta.url));

export const testWithSharedInputs = testNeeding('../shared/inputs', existsSync(sharedInput()));
