// cytoforge: what a modeller needs. Further entries are cytoforge/engine, /io, /node, /view, /scenarios and /kits/*.

export * from './compat.ts';
export { Cell, Contact } from './components/cell.ts';
export { Drag, Force, Mass, Position, Sphere, Velocity } from './components/motion.ts';
export {
  type Arrival,
  type Axis,
  ball,
  type Category,
  type Change,
  type ChangeOptions,
  type Columns,
  type Combine,
  type Component,
  component,
  createSimulation,
  type Departure,
  type Entity,
  type EventFilter,
  type ExecutionOptions,
  type Field,
  type FieldOptions,
  type FieldsOf,
  type Follow,
  type GivenOptions,
  type HandlerOptions,
  honeycomb,
  InputError,
  inUnits,
  type Json,
  type LifeEvent,
  linkSum,
  type NearestOptions,
  nearestImage,
  neighbourSum,
  type Observer,
  type OptionsOf,
  type Pair,
  type Phase,
  type Plugin,
  type PluginDefinition,
  type PluginMaker,
  type Point as ShapePoint,
  type Precision,
  plugin,
  portableMath,
  type Random,
  type Range,
  type Raster,
  type Reduction,
  type RemovalOptions,
  type Rule,
  type RuleStep,
  type RunOptions,
  reduction,
  rule,
  type Shape,
  type Simulation,
  SimulationError,
  type SimulationEvent,
  type SimulationOptions,
  type Snapshot,
  type Space,
  type SpaceOptions,
  type Stage,
  type Step,
  type StepLimit,
  type Sum,
  type Surface,
  type System,
  type SystemInfo,
  type SystemOptions,
  shapes,
  type Term,
  type Uses,
  type Vector,
  type View,
  without,
} from './src/engine.ts';
export {
  type LineageRecord,
  livingLineage,
  type SpawnTableOptions,
  spawnTable,
  tableParams,
  trackLineage,
} from './src/io/index.ts';
export * from './src/scenario/index.ts';
export * from './src/study/index.ts';
export * from './systems/behaviour/index.ts';
export * from './systems/bonds/index.ts';
export * from './systems/cells/index.ts';
export * from './systems/chemistry/index.ts';
export * from './systems/contact/index.ts';
export * from './systems/couplings/index.ts';
export * from './systems/fields/index.ts';
export * from './systems/liquid/index.ts';
export * from './systems/matrix/index.ts';
export * from './systems/motion/index.ts';
export * from './systems/regions/index.ts';
export * from './systems/shapes/index.ts';
export * from './systems/solid/index.ts';
