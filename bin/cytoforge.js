#!/usr/bin/env node
import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

// V8 reserves 10 GB of addresses around each WebAssembly memory, in place of checking bounds. Under `ulimit -v` that
// fails, and the flag that turns it off can only be given as Node starts.
const FLAG = '--disable-wasm-trap-handler';
const LIMITS = '/proc/self/limits';
const { NODE_OPTIONS = '' } = process.env;
const limit = existsSync(LIMITS) && /^Max address space\s+(\d+)/m.exec(readFileSync(LIMITS, 'utf8'))?.[1];

if (limit && !NODE_OPTIONS.includes(FLAG) && process.allowedNodeEnvironmentFlags.has(FLAG)) {
  // glibc would also reserve 64 MB for each thread.
  const env = { MALLOC_ARENA_MAX: '2', ...process.env, NODE_OPTIONS: `${NODE_OPTIONS} ${FLAG}` };
  // The TypeScript loader's own memories would each reserve 4 GiB. A simulation, too, takes a sixth of the limit.
  const pages = `--wasm-max-mem-pages=${Math.min(Math.floor(limit / 6 / 65536), 65536)}`;
  const child = spawn(process.execPath, [pages, ...process.execArgv, ...process.argv.slice(1)], {
    env,
    stdio: 'inherit',
  });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGUSR1']) process.on(signal, () => child.kill(signal));
  child.on('exit', (status) => process.exit(status ?? 1));
} else {
  const { main } = await import('../dist/cli.js');
  const { version } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));
  process.exitCode = await main(process.argv.slice(2), version);
}
