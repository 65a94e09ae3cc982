import { test } from 'vitest';
import { findAdapter } from '../../src/backends/gpu/adapter.ts';
import { testNeeding } from './needs.ts';

/** Options of createSimulation, for tests that run on each backend. */
export const F64_TARGETS = [
  { backend: 'js', precision: 'f64' },
  { backend: 'wasm', precision: 'f64' },
];

export const CPU_TARGETS = [...F64_TARGETS, { backend: 'wasm', precision: 'f32' }];
export const GPU = { backend: 'gpu', precision: 'f32' };
export const TARGETS = [...CPU_TARGETS, GPU];

const found = await findAdapter();

export const testOnGpu = testNeeding(`a WebGPU adapter (${found})`, typeof found !== 'string');

/** `test`, for a test that runs on this target. */
export const testOn = ({ backend }) => (backend === 'gpu' ? testOnGpu : test);

/** A device with WebGPU's default limits, as a browser gives unless asked for more. */
export async function plainDevice() {
  return (await found.owner.requestAdapter()).requestDevice();
}
