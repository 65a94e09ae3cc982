/** Options of createSimulation, for tests that run on each backend. */
export const F64_TARGETS = [
  { backend: 'js', precision: 'f64' },
  { backend: 'wasm', precision: 'f64' },
];

export const CPU_TARGETS = [...F64_TARGETS, { backend: 'wasm', precision: 'f32' }];
