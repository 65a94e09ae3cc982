import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { hyperstackPieces } from 'cytoforge/io';
import { vesselImage } from 'cytoforge/kits/specimen';
import { runScenario, type Summary } from 'cytoforge/node';
import references from '../../tests/fixtures/mpm.json' with { type: 'json' };
import { type Benchmark, type Figure, median } from '../report.ts';
import { runBricks, smallBlock } from '../solid/bricks.ts';
import { calculixVersion, runCalculix } from '../solid/calculix.ts';

const COMMAND = fileURLToPath(new URL('../../bin/cytoforge.js', import.meta.url));
const REPORT_MEMORY = 'data:text/javascript,process.on("exit",()=>console.log(process.resourceUsage().maxRSS))';
const ROUNDS = 3;

/** Writes the full-size specimen as a TIFF, with its x and y scaled to this many voxels. */
function writeImage(path: string, width: number): void {
  const scale = width / 512;
  const segments = references.fullSize.specimen.segments.map((row) =>
    row.map((value, column) => (column % 3 === 2 ? value : scale * value)),
  );
  const { size, voxelSize, values } = vesselImage([width, width, 52], [1.05, 1.05, 1], segments);
  const plane = (z: number): ArrayLike<number> => values.subarray(z * width * width, (z + 1) * width * width);
  const channels = [
    {
      name: 'vessels',
      range: [0, 1] as const,
      colours: [
        [0, 0, 0],
        [255, 255, 255],
      ],
      plane,
    },
  ];
  for (const piece of hyperstackPieces({ size, voxelSize, mode: 'color', channels })) appendFileSync(path, piece);
}

/** The whole command on two threads, from the image to the last file. */
function timeCommand(
  width: number,
  settings: readonly string[],
): { seconds: number; mebibytes: number; summary: Summary } {
  const folder = mkdtempSync(join(tmpdir(), 'cytoforge-'));
  try {
    const [image, out] = [join(folder, 'stack.tif'), join(folder, 'run')];
    writeImage(image, width);
    const sets = [`image=${image}`, 'low=0.5', 'high=0.5', ...settings].flatMap((setting) => ['--set', setting]);
    const args = [
      '--import',
      REPORT_MEMORY,
      COMMAND,
      'run',
      'tension',
      ...sets,
      '--threads',
      '2',
      '--quiet',
      '--out',
      out,
    ];
    const began = performance.now();
    const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
    const seconds = (performance.now() - began) / 1000;
    if (status !== 0) throw new Error(stderr);
    const mebibytes = Math.max(...stdout.trim().split('\n').map(Number)) / 1024;
    return { seconds, mebibytes, summary: JSON.parse(readFileSync(join(out, 'summary.json'), 'utf8')) };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function* fullSize(): Generator<Figure | string> {
  yield '13,631,488 points from a TIFF, on 2 threads, with every output file';
  const { seconds, mebibytes, summary } = timeCommand(512, []);
  const { results, timing, steps } = summary;
  yield { name: 'The whole command', value: seconds, unit: 's', atMost: 35 };
  yield { name: `Solving, in ${steps} load steps`, value: timing.stepSeconds, unit: 's' };
  yield { name: 'Peak memory', value: mebibytes, unit: 'MiB', atMost: 1.2 * 1024 };
  const error = Math.abs(Number(results.forceNanonewton) / references.fullSize.cases[0].force - 1);
  yield { name: 'Relative error of the force', value: error, atMost: 1e-4 };
  const tenth = timeCommand(160, [`steps=${steps}`]).summary.timing.stepSeconds;
  yield {
    name: 'Solving time per point, over that at a tenth of the size',
    value: timing.stepSeconds / tenth / (512 / 160) ** 2,
    atMost: 1.3,
  };
  const single = timeCommand(512, ['steps=1']);
  yield { name: 'The whole command, in 1 load step', value: single.seconds, unit: 's' };
  yield { name: 'Solving, in 1 load step', value: single.summary.timing.stepSeconds, unit: 's' };
}

async function* preconditioners(): AsyncGenerator<Figure> {
  for (const preconditioner of ['multigrid', 'jacobi']) {
    const { results, timing } = await runScenario('tension', {
      threads: 2,
      params: { size: [128, 128, 26], steps: 1, preconditioner },
    });
    const name = `425,984 points, ${preconditioner}`;
    yield {
      name: `${name}: conjugate-gradient iterations`,
      value: (results.solver as { linearIterations: number }).linearIterations,
    };
    yield { name: `${name}: solving`, value: timing.stepSeconds, unit: 's' };
  }
}

async function* besideCalculix(): AsyncGenerator<Figure | string> {
  const version = calculixVersion();
  yield `32 x 32 x 8 bricks on 1 thread, median of ${ROUNDS} rounds. CalculiX: ${version ?? 'not run, since ccx is not on the PATH'}`;
  if (!version) return;
  const test = smallBlock();
  const rounds: { force: number; seconds: number }[][] = [];
  for (let round = 0; round < ROUNDS; round++)
    rounds.push([await runBricks(test), runCalculix(test, 'SPOOLES'), runCalculix(test, 'ITERATIVE CHOLESKY')]);
  const [ours, direct, iterative] = [0, 1, 2].map((column) => median(rounds.map((row) => row[column].seconds)));
  yield { name: 'Cytoforge, nonlinear, with its set-up', value: ours, unit: 's' };
  yield { name: 'CalculiX, linear, direct solver', value: direct, unit: 's' };
  yield { name: 'CalculiX, linear, iterative solver', value: iterative, unit: 's' };
  yield { name: 'Speed over the faster CalculiX', value: Math.min(direct, iterative) / ours };
  // The mean of tension and compression cancels the leading nonlinear term.
  const linear = (rounds[0][0].force - (await runBricks({ ...test, strain: -test.strain })).force) / 2;
  yield {
    name: "Relative difference from CalculiX's force",
    value: Math.abs(linear / rounds[0][1].force - 1),
    atMost: 1e-6,
  };
}

export default (async function* () {
  yield* fullSize();
  yield* preconditioners();
  yield* besideCalculix();
} satisfies Benchmark);
