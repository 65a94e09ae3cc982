import type { Backend, Host } from './backends/backend.ts';
import { CpuBackend } from './backends/cpu/cpu-backend.ts';
import { availableThreads, canUseThreads, mayHaveGpu } from './backends/cpu/platform.ts';
import { Pool } from './backends/cpu/pool.ts';
import {
  borrow,
  type Connection,
  connect,
  type FoundAdapter,
  findAdapter,
  LEAST_ENTITIES_FOR_GPU,
  noAdapter,
} from './backends/gpu/adapter.ts';
import { GpuBackend } from './backends/gpu/gpu-backend.ts';
import { suitsDevice } from './backends/gpu/trial.ts';
import { JsLoops } from './backends/js/js-loops.ts';
import { WasmLoops } from './backends/wasm/wasm-loops.ts';
import type { Simulation } from './core/api.ts';
import { checkChoice, checkKeys, checkNumber, InputError } from './core/errors.ts';
import type { Precision } from './core/heap.ts';
import { Engine } from './core/simulation.ts';
import { resolveSpace, type SpaceOptions } from './core/space.ts';
import { checkUnits, type Units } from './core/units.ts';

export const BACKENDS = ['auto', 'wasm', 'gpu', 'js'] as const;
export const PRECISIONS = ['f64', 'f32'] as const;
const MAX_THREADS = 256;
/** The pair loop is bound by memory beyond about this many. */
const MAX_DEFAULT_THREADS = 16;

/** How a model is run, as against what it is. */
export interface ExecutionOptions {
  /** Drawn at random if left out; `sim.seed` tells which. */
  seed?: number;
  /** `auto` is wasm, unless f32 is asked for and the model is large and suits a hardware GPU. It never changes the precision. */
  backend?: (typeof BACKENDS)[number];
  /** By default f64 on the CPU. The GPU has f32 alone. */
  precision?: Precision;
  /** For the gpu backend: a device of your own, which `dispose` leaves open. */
  device?: GPUDevice;
  /** By default one for each core, up to 16. The result does not depend on it. */
  threads?: number;
  /** By default warnings go to the console. */
  onWarning?(message: string): void;
}

export interface SimulationOptions extends ExecutionOptions {
  space?: SpaceOptions;
  /** Built-in defaults that are physical quantities are converted to these. */
  units?: Units;
  /** About how many entities the kernels will run on. With f32, `auto` takes a hardware GPU from 50,000. */
  size?: number;
  /** By default the least step that the plugins suggest. */
  dt?: number;
  eventResolution?: number;
  /** Neighbour lists reach this fraction beyond the range, and last until something has crossed that margin. */
  skin?: number;
}

const OPTION_KEYS = [
  'seed',
  'backend',
  'precision',
  'threads',
  'onWarning',
  'space',
  'units',
  'dt',
  'eventResolution',
  'skin',
  'device',
  'size',
];

function cpuBackend(name: 'wasm' | 'js', threads: number): (host: Host) => Backend {
  return (host) => {
    const pool = new Pool(host.entities.storage.heap, threads);
    return new CpuBackend(name, host, pool, name === 'js' ? new JsLoops(host) : new WasmLoops(host, pool));
  };
}

function chooseThreads(requested: number | undefined, backend: string): number {
  if (requested === undefined) return backend === 'js' ? 1 : Math.min(availableThreads(), MAX_DEFAULT_THREADS);
  checkNumber('threads', requested, { integer: true, min: 1, max: MAX_THREADS });
  if (requested > 1 && !canUseThreads()) {
    throw new InputError('Threads need a cross-origin isolated page (the COOP and COEP headers). Set threads to 1.');
  }
  return backend === 'js' ? 1 : requested;
}

/** The adapter that `auto` takes, if any: a hardware one, for a large problem that is to be in f32. */
export async function automaticAdapter(
  { backend = 'auto', precision, size = 0 }: SimulationOptions,
  find = async () => (mayHaveGpu() ? findAdapter() : 'no device'),
): Promise<FoundAdapter | undefined> {
  if (backend !== 'auto' || precision !== 'f32' || size < LEAST_ENTITIES_FOR_GPU) return undefined;
  const found = await find();
  return typeof found === 'string' || found.isSoftware ? undefined : found;
}

async function chooseGpu(options: SimulationOptions): Promise<Connection | undefined> {
  if (options.backend === 'gpu' && options.device) return borrow(options.device);
  const found = await (options.backend === 'gpu' ? findAdapter() : automaticAdapter(options));
  if (typeof found === 'string') throw noAdapter(found);
  return found && connect(found);
}

/**
 * Makes an empty simulation. It owns all its state, so any number can run side by side. By default it is in open 3D
 * space, in f64 on wasm, with a random seed. Call `dispose` when done, which ends its threads.
 * @example
 * const sim = await createSimulation({ seed: 1, space: { dimensions: 2 } });
 */
export async function createSimulation(options: SimulationOptions = {}): Promise<Simulation> {
  checkKeys('option of createSimulation', options, OPTION_KEYS);
  const backend = checkChoice('backend', options.backend ?? 'auto', BACKENDS);
  const precision = checkChoice('precision', options.precision ?? 'f64', PRECISIONS);
  if (backend === 'js' && precision === 'f32') {
    throw new InputError('The js backend is the f64 reference and has no f32. Use precision f64, or the wasm backend.');
  }
  if (backend === 'gpu' && options.precision === 'f64') {
    throw new InputError('WebGPU has no f64. Use precision f32 on the gpu backend, or backend wasm for f64.');
  }
  const seed = options.seed ?? crypto.getRandomValues(new Uint32Array(1))[0];
  const threads = chooseThreads(options.threads, backend);
  const settings = {
    space: resolveSpace(options.space),
    units: checkUnits(options.units),
    seed: checkNumber('seed', seed, { integer: true, min: 0, max: Number.MAX_SAFE_INTEGER }),
    skin: checkNumber('skin', options.skin ?? 0.2, { min: 0, max: 2 }),
    onWarning: options.onWarning ?? ((message: string) => console.warn(`Warning: ${message}`)),
  };
  if (options.dt !== undefined) checkNumber('dt', options.dt, { above: 0 });
  const eventResolution = checkNumber('eventResolution', options.eventResolution ?? 0, { min: 0 });
  const gpu = await chooseGpu(options);
  const cpu = cpuBackend(backend === 'js' ? 'js' : 'wasm', threads);
  const sim = new Engine({
    ...settings,
    precision: gpu ? 'f32' : precision,
    makeBackend: gpu ? (host) => new GpuBackend(host, gpu, cpu(host)) : cpu,
  });
  if (options.dt !== undefined) sim.dt = options.dt;
  sim.eventResolution = eventResolution;
  return sim;
}

/**
 * Makes a simulation and sets a model up in it. Here `auto` can see the model: where it might take a GPU, it first
 * tries a few steps there on a copy, and stays on wasm unless the work of those was done on the device.
 */
export async function createWithModel(
  options: SimulationOptions,
  setup: (sim: Simulation) => unknown,
  find?: () => Promise<FoundAdapter | string>,
): Promise<Simulation> {
  async function setUp(changes: SimulationOptions): Promise<Simulation> {
    const sim = await createSimulation({ ...options, ...changes });
    try {
      await setup(sim);
      return sim;
    } catch (error) {
      sim.dispose();
      throw error;
    }
  }

  if ((options.backend ?? 'auto') !== 'auto') return setUp({});
  const onCpu = await setUp({ backend: 'wasm' });
  const size = options.size ?? onCpu.count();
  if (!(await automaticAdapter({ ...options, size }, find))) return onCpu;
  const onGpu = { backend: 'gpu', seed: onCpu.seed } as const;
  let trial: Simulation | undefined;
  try {
    trial = await setUp({ ...onGpu, onWarning() {} });
    if (!(await suitsDevice(trial, size))) return onCpu;
  } catch {
    // Either the model cannot run on the GPU, or it has a fault, which the run on the CPU will report.
    return onCpu;
  } finally {
    trial?.dispose();
  }
  onCpu.dispose();
  return setUp(onGpu);
}
