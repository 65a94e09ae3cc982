// Limits and habits of the machines that the command runs on.

import { spawnSync } from 'node:child_process';
import fs, { chmodSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { parseSettings } from '../../apps/cli/run-session.ts';
import { allowedCores } from '../../src/backends/cpu/platform.ts';
import { commandLine } from '../../src/io/command-line.ts';
import { writeAtomically, writeInterruptibly } from '../../src/node/files.ts';
import { COMMAND, cytoforge, temporaryFolder } from '../support/command.ts';
import { testNeeding } from '../support/needs.ts';

/** A folder with a model in TypeScript that imports a CommonJS file, and that uses its threads. */
function project() {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, 'old.js'), 'module.exports = { rings: 45 };');
  writeFileSync(
    join(cwd, 'model.ts'),
    `import { Cell, cells, honeycomb, scenario } from 'cytoforge';
    import old from './old.js';
    export default scenario({ name: 'm', params: { duration: 0.05 }, space: { dimensions: 2 }, setup(sim): void {
      sim.use(cells());
      for (const point of honeycomb(old.rings, 0.9)) sim.spawn([Cell], point);
    } });`,
  );
  return { cwd, encoding: 'utf8' };
}
const RUN = [COMMAND, 'run', 'model.ts', '--threads', '2', '--frames', '0', '--quiet'];

testNeeding('Linux', process.platform === 'linux')('a model runs under ulimit -v 8000000', () => {
  const limited = ['-c', 'ulimit -v 8000000 && exec "$@"', 'sh', process.execPath, ...RUN];
  expect(spawnSync('sh', limited, project())).toMatchObject({ status: 0, stderr: '' });
});

const newest = process.env.CYTOFORGE_TEST_NEWEST_NODE;
testNeeding('the newest Node, in CYTOFORGE_TEST_NEWEST_NODE', newest)(
  'a model runs on the newest Node with no warning',
  () => {
    expect(spawnSync(newest, RUN, project())).toMatchObject({ status: 0, stderr: '' });
  },
);

test("the default threads keep within a container's quota and a Slurm job's cores", () => {
  const cores = (env, files) => allowedCores(env, (path) => files[path] ?? '');
  expect(cores({}, { '/sys/fs/cgroup/cpu.max': 'max 100000\n' })).toBe(Infinity);
  expect(cores({ SLURM_CPUS_PER_TASK: '3' }, {})).toBe(3);
  const nested = { '/proc/self/cgroup': '0::/a/b\n', '/sys/fs/cgroup/a/cpu.max': '250000 100000\n' };
  expect(cores({ SLURM_CPUS_PER_TASK: '3' }, nested)).toBe(2);
  expect(
    cores({}, { '/sys/fs/cgroup/cpu/cpu.cfs_quota_us': '50000', '/sys/fs/cgroup/cpu/cpu.cfs_period_us': '100000' }),
  ).toBe(1);
});

test('a rename that is refused for a moment is tried again', () => {
  const path = join(temporaryFolder(), 'a');
  const refuse = () => {
    throw Object.assign(new Error('held'), { code: 'EPERM', syscall: 'rename' });
  };
  const spy = vi.spyOn(fs, 'renameSync').mockImplementationOnce(refuse).mockImplementationOnce(refuse);
  syncBuiltinESMExports();
  onTestFinished(() => {
    spy.mockRestore();
    syncBuiltinESMExports();
  });
  writeAtomically(path, ['whole']);
  expect([readFileSync(path, 'utf8'), spy.mock.calls.length]).toEqual(['whole', 3]);
});

test('a long write stops on a signal, and leaves nothing', async () => {
  const [folder, controller] = [temporaryFolder(), new AbortController()];
  setTimeout(() => controller.abort(new Error('stopped')));
  function* endless() {
    for (;;) yield new Uint8Array(1);
  }
  await expect(writeInterruptibly(join(folder, 'a'), endless(), controller.signal)).rejects.toThrow('stopped');
  expect(readdirSync(folder)).toEqual([]);
});

test.each([[{ x: [0, 16] }], [["it's", 'a "b" $c %d% `e` \\']], ['50% of $x'], ['true']])(
  'a setting printed for Windows has nothing that cmd or PowerShell changes: %j',
  (value) => {
    const line = commandLine([`a=${JSON.stringify(value)}`], true);
    expect(line).toMatch(/^"[^"$`%!]*"$/);
    expect(parseSettings([line.slice(1, -1)])).toEqual({ a: value });
  },
);

testNeeding('a POSIX shell', existsSync('/bin/sh'))(
  'a sweep fits within a limit on submitted jobs, and asks only for its own',
  () => {
    const cwd = temporaryFolder();
    // Stand-ins for Slurm's commands, with room for 5 tasks. They are all that is on the PATH.
    const scripts = {
      scontrol: 'exit 1',
      squeue: 'echo "$@" >> asked',
      sbatch: `for word; do case $word in --array=*) last=\${word#*=0-};; esac; done
      if [ -e taken ] || [ $last -ge 5 ]; then echo "sbatch: error: QOSMaxSubmitJobPerUserLimit" >&2; exit 1; fi
      echo $last > taken; echo 7`,
    };
    for (const [name, script] of Object.entries(scripts)) {
      writeFileSync(join(cwd, name), `#!/bin/sh\n${script}\n`);
      chmodSync(join(cwd, name), 0o755);
    }
    const { status, stderr } = cytoforge(
      ['sweep', 'monolayer', '--replicates', '20', '--executor', 'slurm', '--no-wait'],
      { cwd, env: { PATH: cwd } },
    );
    expect([status, stderr]).toEqual([0, expect.stringContaining('--runs-per-task')]);
    expect(readFileSync(join(cwd, 'taken'), 'utf8')).toBe('4\n');
    expect(readFileSync(join(cwd, 'asked'), 'utf8')).toContain(`--user=${process.getuid()}`);
  },
);
