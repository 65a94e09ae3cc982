export { Cell, Contact } from './components/cell.ts';
export { Drag, Force, Position } from './components/motion.ts';
export * from './src/engine.ts';
export * from './systems/cells/index.ts';
export { type IntegratorName, type OverdampedOptions, overdamped } from './systems/integration/overdamped.ts';
