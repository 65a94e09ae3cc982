import { Pool } from '../../src/backends/cpu/pool.ts';

/**
 * A simulation that `make` creates with several threads hands even its smallest loops to the others, and waits for
 * them. Its `statistics.sharedChunks` counts the chunks that they did.
 */
export async function forcingThreads(make) {
  Pool.isForced = true;
  try {
    return await make();
  } finally {
    Pool.isForced = false;
  }
}
