// npm run api

import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { readDeclarations } from './declarations.ts';
import { reference } from './reference.ts';
import { snapshot } from './snapshot.ts';

const SNAPSHOT = 'tests/api/snapshot.txt';

const declarations = await readDeclarations();
const text = snapshot(declarations);
const kept = new Set(text.split('\n'));
const lost = existsSync(SNAPSHOT)
  ? readFileSync(SNAPSHOT, 'utf8')
      .split('\n')
      .filter((line) => !kept.has(line))
  : [];
if (lost.length > 0)
  console.warn(`These have changed or gone. Programs that use them must still work:\n${lost.join('\n')}`);
mkdirSync('docs/api', { recursive: true });
for (const [path, contents] of Object.entries({ ...reference(declarations), [SNAPSHOT]: text }))
  writeFileSync(path, contents);
