export { Grain, Lipid, Pressurised } from '../../components/bilayer.ts';
export { Charge, Collider } from '../../components/collider.ts';
export {
  addBilayer,
  addJet,
  type Bilayer,
  type BilayerOptions,
  type JetOptions,
  type SphereMaterial,
} from './builders.ts';
export { type ChargeOptions, charges } from './charges.ts';
export { type ContactOptions, type ContactSurface, type ContactWall, contacts } from './contacts.ts';
export { type DeliveryOptions, delivery, deliveryResults, GRAIN_FATES } from './delivery.ts';
export { type FluidDragOptions, fluidDrag } from './fluid-drag.ts';
export { pressurise } from './pressure.ts';
export { type Sketch, sketchBilayer, sketchSheet } from './sketch.ts';
