import { InputError } from '../../core/errors.ts';

/** Below this many entities, launching the work costs a GPU more than the CPU takes to do it. */
export const LEAST_ENTITIES_FOR_GPU = 50_000;

const SOFTWARE = /swiftshader|llvmpipe|lavapipe|software|basic render|\bwarp\b/i;
const RAISED_LIMITS = ['maxBufferSize', 'maxStorageBufferBindingSize', 'maxStorageBuffersPerShaderStage'] as const;

export interface FoundAdapter {
  readonly adapter: GPUAdapter;
  readonly name: string;
  readonly isSoftware: boolean;
  /** In Node, the implementation lasts only while this is referred to. */
  readonly owner: GPU;
}

/** A device and how to let go of it. */
export interface Connection {
  readonly device: GPUDevice;
  readonly name: string;
  release(): void;
}

export function describeAdapter(info: GPUAdapterInfo): { name: string; isSoftware: boolean } {
  const parts = [info.vendor, info.architecture, info.device, info.description].filter(Boolean);
  return {
    name: parts.join(', ') || 'unnamed adapter',
    isSoftware: info.isFallbackAdapter === true || parts.some((part) => SOFTWARE.test(part)),
  };
}

async function entryPoint(): Promise<GPU | string> {
  if (globalThis.navigator?.gpu) return navigator.gpu;
  if (!globalThis.process?.versions?.node) return 'this browser offers no WebGPU';
  // In a variable, the name is hidden from bundlers.
  const name = 'webgpu';
  try {
    return (await import(/* @vite-ignore */ /* webpackIgnore: true */ name)).create([]);
  } catch (error) {
    const isMissing = (error as { code?: string }).code === 'ERR_MODULE_NOT_FOUND';
    return isMissing ? 'the optional package is missing (npm install webgpu)' : `the webgpu package failed: ${error}`;
  }
}

/** The best adapter, or why there is none. */
export async function findAdapter(): Promise<FoundAdapter | string> {
  const owner = await entryPoint();
  if (typeof owner === 'string') return owner;
  const adapter = await owner.requestAdapter({ powerPreference: 'high-performance' }).catch(() => null);
  return adapter ? { adapter, owner, ...describeAdapter(adapter.info) } : 'no GPU driver answered';
}

export function noAdapter(reason: string): InputError {
  return new InputError(
    `The gpu backend found no WebGPU adapter: ${reason}. Use backend wasm; "cytoforge doctor" shows what is available.`,
  );
}

/** Opens a device with as much room as the adapter has. */
export async function connect(found: FoundAdapter): Promise<Connection> {
  const requiredLimits = Object.fromEntries(RAISED_LIMITS.map((limit) => [limit, found.adapter.limits[limit]]));
  const device = await found.adapter.requestDevice({ requiredLimits });
  const held = [found];
  return {
    device,
    name: found.name,
    release() {
      device.destroy();
      void device.lost.then(() => held.pop());
    },
  };
}

/** A device that belongs to the caller. */
export function borrow(device: GPUDevice): Connection {
  return { device, name: describeAdapter(device.adapterInfo).name, release() {} };
}
