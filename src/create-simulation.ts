import type { Backend, Host } from './backends/backend.ts';
import { CpuBackend } from './backends/cpu/cpu-backend.ts';
import { availableThreads, canUseThreads } from './backends/cpu/platform.ts';
import { Pool } from './backends/cpu/pool.ts';
import { JsLoops } from './backends/js/js-loops.ts';
import { WasmLoops } from './backends/wasm/wasm-loops.ts';
import type { Simulation } from './core/api.ts';
import { checkChoice, checkKeys, checkNumber, InputError } from './core/errors.ts';
import type { Precision } from './core/heap.ts';
import { Engine } from './core/simulation.ts';
import { resolveSpace, type SpaceOptions } from './core/space.ts';

export const BACKENDS = ['auto', 'wasm', 'gpu', 'js'] as const;
export const PRECISIONS = ['f64', 'f32'] as const;
const MAX_THREADS = 256;
/** The pair loop is bound by memory beyond about this many. */
const MAX_DEFAULT_THREADS = 16;

/** How a model is run, as against what it is. */
export interface ExecutionOptions {
  /** Drawn at random if left out; `sim.seed` tells which. */
  seed?: number;
  backend?: (typeof BACKENDS)[number];
  precision?: Precision;
  /** By default one for each core, up to 16. The result does not depend on it. */
  threads?: number;
  /** By default warnings go to the console. */
  onWarning?(message: string): void;
}

export interface SimulationOptions extends ExecutionOptions {
  space?: SpaceOptions;
  /** By default the least step that the plugins suggest. */
  dt?: number;
  eventResolution?: number;
  /** Neighbour lists reach this fraction beyond the range, and last until something has crossed that margin. */
  skin?: number;
}

const OPTION_KEYS = ['seed', 'backend', 'precision', 'threads', 'onWarning', 'space', 'dt', 'eventResolution', 'skin'];

function cpuBackend(name: 'wasm' | 'js', threads: number): (host: Host) => Backend {
  return (host) => {
    const pool = new Pool(host.entities.storage.heap, threads);
    return new CpuBackend(name, host, pool, name === 'js' ? new JsLoops(host, pool) : new WasmLoops(host, pool));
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

/** Makes an empty simulation. It owns all its state, so any number can run side by side. */
export async function createSimulation(options: SimulationOptions = {}): Promise<Simulation> {
  checkKeys('option of createSimulation', options, OPTION_KEYS);
  const backend = checkChoice('backend', options.backend ?? 'auto', BACKENDS);
  const precision = checkChoice('precision', options.precision ?? 'f64', PRECISIONS);
  if (backend === 'js' && precision === 'f32') {
    throw new InputError('The js backend is the f64 reference and has no f32. Use precision f64, or the wasm backend.');
  }
  if (backend === 'gpu') throw new InputError('No GPU adapter was found. Use the wasm backend.');
  const seed = options.seed ?? crypto.getRandomValues(new Uint32Array(1))[0];
  const sim = new Engine({
    space: resolveSpace(options.space),
    seed: checkNumber('seed', seed, { integer: true, min: 0, max: Number.MAX_SAFE_INTEGER }),
    precision,
    skin: checkNumber('skin', options.skin ?? 0.2, { min: 0, max: 2 }),
    onWarning: options.onWarning ?? ((message) => console.warn(`Warning: ${message}`)),
    makeBackend: cpuBackend(backend === 'js' ? 'js' : 'wasm', chooseThreads(options.threads, backend)),
  });
  if (options.dt !== undefined) sim.dt = options.dt;
  sim.eventResolution = options.eventResolution ?? 0;
  return sim;
}
