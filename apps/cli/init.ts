import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../src/engine.ts';

function init(file: string): void {
  if (!/\.m?ts$/.test(file)) throw new InputError(`A model's file must end in .ts, as in model.ts; got "${file}".`);
  const root = dirname(createRequire(import.meta.url).resolve('cytoforge/package.json'));
  const model = readFileSync(join(root, 'examples', 'treatment.ts'));
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, model, { flag: 'wx' });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new InputError(
      `${file} ${code === 'EEXIST' ? 'exists already' : `cannot be written (${message})`}. Name another file.`,
    );
  }
  const name = /^[\w./\\-]+$/.test(file) ? file : `"${file}"`;
  console.log(`Wrote ${file}: a colony that is treated with a drug.`);
  console.log(
    `  npx cytoforge view ${name}    watch it, and see each saved change\n  npx cytoforge run ${name}     run it and write its results`,
  );
}

export function addInit(program: Command): void {
  program
    .command('init')
    .description('write a small working model to start from')
    .argument('[file]', 'the file to write', 'model.ts')
    .action(init);
}
