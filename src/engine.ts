// The part of cytoforge/engine that knows no physics. Built-in methods import this and nothing deeper.

export { type Port, type Routine, type RoutineCall, routine } from './backends/wasm/routine.ts';
export type {
  Category,
  ChangeOptions,
  Columns,
  HandlerOptions,
  NearestOptions,
  Observer,
  Plugin,
  Raster,
  RemovalOptions,
  RunOptions,
  Simulation,
  StepLimit,
  System,
  SystemInfo,
  SystemOptions,
  Uses,
} from './core/api.ts';
export {
  type Component,
  component,
  type Field,
  type FieldOptions,
  type FieldsOf,
  isEnd,
  type Term,
  without,
} from './core/component.ts';
export type { Entity } from './core/entities.ts';
export { brief, checkChoice, checkKeys, checkNumber, InputError, nearestName, SimulationError } from './core/errors.ts';
export type { EventFilter, Json, SimulationEvent } from './core/event-queue.ts';
export type { Vector } from './core/hash.ts';
export type { Precision } from './core/heap.ts';
export type { Arrival, Change, Departure, Division, LifeEvent } from './core/lifecycle.ts';
export {
  type GivenOptions,
  type OptionsOf,
  type PluginDefinition,
  type PluginMaker,
  plugin,
  resolveOptions,
} from './core/plugin.ts';
export type { Random } from './core/random.ts';
export type { Phase } from './core/schedule.ts';
export type { Snapshot } from './core/snapshot-format.ts';
export { AXES, type Axis, confine, nearestImage, type Space, type SpaceOptions } from './core/space.ts';
export { MECHANICAL_STAGES, type Stage } from './core/stages.ts';
export { equalPart } from './core/step-control.ts';
export { inUnits, requireUnits, unitFactor } from './core/units.ts';
export type { Task, TaskFunctions, Workspace } from './core/workspace.ts';
export { createSimulation, type ExecutionOptions, type SimulationOptions } from './create-simulation.ts';
export { ball, honeycomb } from './geometry/arrangements.ts';
export { closestOnFace } from './geometry/closest.ts';
export { type UnitSurface, unitEdges, unitRing, unitSphere } from './geometry/geodesic.ts';
export { shapes } from './geometry/index.ts';
export * from './geometry/public.ts';
export { splitLongEdges } from './geometry/remesh.ts';
export {
  checkShape,
  edgeKey,
  edgesOf,
  type Face,
  type Point,
  rimOf,
  type Shape,
  type Surface,
  scaled,
} from './geometry/shape.ts';
export { checkVector } from './geometry/vector.ts';
export { windingNumber } from './geometry/winding.ts';
export type { Algebra, Operand } from './kernel/algebra.ts';
export {
  type Combine,
  type Follow,
  linkSum,
  neighbourSum,
  type Pair,
  type Range,
  type Reduction,
  type Rule,
  type RuleStep,
  reduction,
  rule,
  type Step,
  type Sum,
  type View,
} from './kernel/kernel.ts';
export { portableMath } from './kernel/portable-math.ts';
export * from './scenario/index.ts';
export * from './solvers/index.ts';
export { forEachListed, type PairList } from './spatial/pair-list.ts';
export { PointIndex } from './spatial/point-index.ts';
export { poly6, SMOOTHINGS, type Smoothing, type SmoothingName, smoothing } from './spatial/smoothing.ts';
export * from './study/index.ts';
