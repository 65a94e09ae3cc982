export { ElasticParticle, Liquid, MovingWall, WallParticle } from '../../components/liquid.ts';
export { addElastic, addFace, addLiquid, addWall, type ElasticOptions } from './bodies.ts';
export { type LiquidOptions, liquid } from './liquid.ts';
export { wallForce } from './measures.ts';
export { liquidMedium } from './medium.ts';
export * from './membranes/index.ts';
export { type LiquidStatistics, liquidStatistics } from './stepping.ts';
