// cytoforge/kits/bombardment: a jet of particles against a lipid bilayer (Campello and Zohdi, doi:10.1002/cnm.2649).

export {
  addBilayer,
  addJet,
  type Bilayer,
  type BilayerOptions,
  type JetOptions,
  type SphereMaterial,
} from './builders.ts';
export { Grain, Lipid } from './components.ts';
export { type DeliveryOptions, delivery, deliveryResults, GRAIN_FATES } from './delivery.ts';
export { type Sketch, sketchBilayer, sketchSheet } from './sketch.ts';
