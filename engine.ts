// cytoforge/engine: what the built-in methods and behaviours are written with, for authors of plugins.

export { Bond } from './components/bond.ts';
export { Agent, Cell, Contact, Dying, Pressure } from './components/cell.ts';
export {
  Attachment,
  Cue,
  Cycle,
  Fusing,
  Growth,
  Killer,
  Motility,
  Phagocyte,
  Sticky,
  Vitality,
} from './components/cell-behaviour.ts';
export { FieldNode } from './components/field-node.ts';
export { MATTERS, Matter } from './components/liquid.ts';
export { MatrixNode } from './components/matrix.ts';
export { Drag, Force, Mass, Oriented, Position, Sphere, Unwrapped, Velocity } from './components/motion.ts';
export { GridNode, SolidBody } from './components/solid.ts';
export * from './src/engine.ts';
export { addBond } from './systems/bonds/add-bond.ts';
export { bonds } from './systems/bonds/bonds.ts';
export { bondStepLimit } from './systems/bonds/measures.ts';
export { assignmentWatch } from './systems/cells/assignments.ts';
export { extremeOf } from './systems/cells/cell-types.ts';
export { forceReach } from './systems/cells/cells.ts';
export { type Claim, grantClaims } from './systems/cells/claims.ts';
export { Clocks, restartClocks } from './systems/cells/clocks.ts';
export {
  checkEventRule,
  EVENT_OPTIONS,
  EVENT_RULE_OPTIONS,
  type EventRuleOptions,
} from './systems/cells/event-rule.ts';
export {
  alive,
  checkPeriod,
  fieldNames,
  markCollector,
  matches,
  NOT_DUE,
  onMatching,
  privateFields,
  type StateFormula,
} from './systems/cells/marks.ts';
export { orientation } from './systems/cells/orientation.ts';
export { addPropulsion, CHEMOTAXIS, chemotaxisRule, type Propulsion } from './systems/cells/propulsion.ts';
export { type WaitingTime, waitingOption } from './systems/cells/waiting-times.ts';
export { checkInUse } from './systems/fields/readings.ts';
export { exchangesIn, type Substance } from './systems/fields/substance.ts';
export { kickLength } from './systems/motion/kick-drift.ts';
export { roundStep, vectorFields } from './systems/motion/motion.ts';
export { overdamped, overdampedStability } from './systems/motion/overdamped.ts';
export {
  A_COMPONENT,
  EVERY,
  FORMULA,
  isFunction,
  OVER,
  OVER_ALL,
  PARAMS,
  TERMS,
  vectorOption,
} from './systems/options.ts';
export { shapeOf } from './systems/shapes/shape.ts';
