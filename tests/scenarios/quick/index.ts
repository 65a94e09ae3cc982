import bombardment from './bombardment.ts';
import cells from './cells.ts';
import cookbook from './cookbook.ts';
import gel from './gel.ts';
import liquid from './liquid.ts';
import matrix from './matrix.ts';
import shapes from './shapes.ts';
import solid from './solid.ts';
import tissue from './tissue.ts';

/**
 * For each scenario, the `params` of a run that is short enough for every backend and not yet chaotic.
 * One that needs f64 gives `gpuRefusal`, the error with which it turns the GPU down.
 */
export const QUICK = {
  ...cells,
  ...tissue,
  ...shapes,
  ...cookbook,
  ...gel,
  ...liquid,
  ...matrix,
  ...bombardment,
  ...solid,
};
