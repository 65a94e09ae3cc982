import type { Command } from 'commander';
import {
  Cell,
  cells,
  createSimulation,
  type ExecutionOptions,
  honeycomb,
  SimulationError,
  waiting,
} from '../../index.ts';
import { availableThreads } from '../../src/backends/cpu/platform.ts';
import { findAdapter, LEAST_ENTITIES_FOR_GPU } from '../../src/backends/gpu/adapter.ts';
import { compileScanner } from '../../src/backends/wasm/scanner.ts';

/** How far a backend may lie from the js reference, in cell diameters. */
const TOLERANCE = { f64: 1e-9, f32: 1e-3 };

/** Read from the binaries of webgpu 0.6.2. */
const GPU_NEEDS: Record<string, string> = {
  linux: 'glibc 2.34, the libstdc++ of GCC 12 (GLIBCXX_3.4.30), and a Vulkan driver; CUDA alone is not used',
  darwin: 'macOS 26',
  win32: 'the Visual C++ runtime (MSVCP140.dll) and a Direct3D 12 driver',
};

interface Outcome {
  coordinates: number[];
  hash: string;
}

/** A squeezed sheet of 1,261 cells, enough to be shared between threads, in which some divide. */
async function trial(options: ExecutionOptions): Promise<Outcome> {
  const sim = await createSimulation({ ...options, seed: 1, space: { dimensions: 2 }, eventResolution: 0.1 });
  try {
    sim.use(cells({ cycle: waiting.exponential(5) }));
    for (const point of honeycomb(20, 0.9)) sim.spawn([Cell], point);
    await sim.run(0.5);
    const { x, y } = sim.columns(Cell);
    return { coordinates: [...sim.query(Cell)].flatMap((cell) => [x[cell], y[cell]]), hash: sim.stateHash() };
  } finally {
    sim.dispose();
  }
}

function compare({ coordinates }: Outcome, reference: Outcome, tolerance: number): [boolean, string] {
  const differences = reference.coordinates.map((value, k) => Math.abs(value - coordinates[k]));
  const greatest = Math.max(...differences);
  return [greatest <= tolerance, `differs from js by ${greatest.toExponential(1)} diameters (limit ${tolerance})`];
}

async function doctor(): Promise<void> {
  const line = (label: string, text: string): void => console.log(`${label.padEnd(20)}${text}`);
  const cores = availableThreads();
  const gpu = await findAdapter();
  line('Node', `${process.versions.node} on ${process.platform} ${process.arch}`);
  line('WASM SIMD', WebAssembly.validate(compileScanner(3)) ? 'available' : 'not available: use --backend js');
  line('Threads', `${cores}, on shared memory`);
  if (typeof gpu === 'string')
    line(
      'GPU adapter',
      `none: ${gpu}. The webgpu package needs ${GPU_NEEDS[process.platform] ?? 'Linux, macOS or Windows'}.`,
    );
  else if (gpu.isSoftware) line('GPU adapter', `${gpu.name} (software: --backend auto never takes it)`);
  else
    line(
      'GPU adapter',
      `${gpu.name} (hardware: with --precision f32, --backend auto may take it from ${LEAST_ENTITIES_FOR_GPU} entities)`,
    );

  console.log('\nOne small colony on each backend:');
  const reference = await trial({ backend: 'js' });
  const wasm = (more: ExecutionOptions = {}): Promise<Outcome> => trial({ backend: 'wasm', threads: 1, ...more });
  const same = (a: Outcome, b: Outcome, what: string): [boolean, string] => [
    a.hash === b.hash,
    `${a.hash === b.hash ? 'same' : 'different'} bits ${what}`,
  ];
  const threads = Math.min(Math.max(cores, 2), 8);
  const checks: Record<string, () => Promise<[boolean, string]>> = {
    'wasm f64': async () => compare(await wasm(), reference, TOLERANCE.f64),
    'wasm f32': async () => compare(await wasm({ precision: 'f32' }), reference, TOLERANCE.f32),
    'wasm threads': async () => same(await wasm(), await wasm({ threads }), `on 1 and ${threads} threads`),
  };
  if (typeof gpu !== 'string') {
    let first: Promise<Outcome> | undefined;
    const onGpu = (): Promise<Outcome> => {
      first ??= trial({ backend: 'gpu' });
      return first;
    };
    checks['gpu f32'] = async () => compare(await onGpu(), reference, TOLERANCE.f32);
    checks['gpu repeated'] = async () => same(await onGpu(), await trial({ backend: 'gpu' }), 'in two runs');
  }
  const failed: string[] = [];
  for (const [name, check] of Object.entries(checks)) {
    const [isSound, text] = await check().catch((error: Error) => [false, error.message] as const);
    line(name, `${isSound ? 'ok' : 'FAILED'}: ${text}`);
    if (!isSound) failed.push(name);
  }
  if (failed.length > 0)
    throw new SimulationError(`Do not rely on ${failed.join(', ')} on this machine. Choose another with --backend.`);
}

export function addDoctor(program: Command): void {
  program
    .command('doctor')
    .description('report SIMD, threads and GPU, and check the backends against each other')
    .action(doctor);
}
