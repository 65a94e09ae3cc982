import convergence from './convergence.ts';
import monolayer from './monolayer.ts';
import relax from './relax.ts';
import spheroid from './spheroid.ts';

export default [monolayer, spheroid, relax, convergence];
