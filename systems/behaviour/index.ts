export { Dying } from '../../components/cell.ts';
export {
  Attachment,
  Cycle,
  Fusing,
  Growth,
  Killer,
  Motility,
  Phagocyte,
  Sticky,
  Vitality,
} from '../../components/cell-behaviour.ts';
export { Oriented, Unwrapped } from '../../components/motion.ts';
export { type ClaimOptions, claims } from '../cells/claims.ts';
export type { EventRuleOptions } from '../cells/event-rule.ts';
export { orientation } from '../cells/orientation.ts';
export { type AttachingPair, type AttachmentOptions, attachments } from './attachments.ts';
export { contactInhibition, type InhibitionOptions, phasedCycle } from './cycle.ts';
export { cellDeath, type DeathOptions, VITALITIES } from './death.ts';
export {
  type EngulfingOptions,
  engulfing,
  type FusionOptions,
  fusion,
  type KillingOptions,
  killing,
} from './encounters.ts';
export { growth } from './growth.ts';
export { type MotilityOptions, motility } from './motility.ts';
export { cellOde, type OdeOptions } from './ode.ts';
export { rateEvent } from './rate-event.ts';
export { contactSignal, type SignalOptions } from './signalling.ts';
export { conditionEvent, type TriggerOptions, trigger } from './triggers.ts';
export { unwrapping } from './unwrapping.ts';
