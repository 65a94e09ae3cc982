export { Charge, Collider, Pressurised } from '../../components/collider.ts';
export { type ChargeOptions, charges } from './charges.ts';
export { type ContactOptions, type ContactSurface, type ContactWall, contacts } from './contacts.ts';
export { type FluidDragOptions, fluidDrag } from './fluid-drag.ts';
export { pressurise } from './pressure.ts';
