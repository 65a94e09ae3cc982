export { ElasticParticle, Liquid, MATTERS, Matter, MovingWall, WallParticle } from '../../components/liquid.ts';
export * from '../geometry/index.ts';
export { addElastic, addFace, addLiquid, addWall, type ElasticOptions } from './bodies.ts';
export { type LiquidOptions, liquid } from './liquid.ts';
export { gravitationalEnergy, wallForce } from './measures.ts';
export { liquidMedium } from './medium.ts';
export { type LiquidStatistics, liquidStatistics } from './stepping.ts';
