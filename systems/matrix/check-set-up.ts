import { MatrixParticle, RigidBody } from '../../components/matrix.ts';
import { InputError, type Simulation } from '../../src/engine.ts';
import { bodyDistance } from './layout.ts';

/** Refuses a start that would run and give nonsense. */
export async function checkSetUp(sim: Simulation): Promise<void> {
  await sim.sync([MatrixParticle, RigidBody]);
  const { x, y, id, held, restArea } = sim.columns(MatrixParticle);
  const distance = bodyDistance(sim);
  for (const particle of sim.query(MatrixParticle)) {
    if (!(restArea[particle] > 0)) throw new InputError(`Matrix particle ${id[particle]} needs a restArea above 0.`);
    if (held[particle] || distance(x[particle], y[particle]) >= 0) continue;
    throw new InputError(
      `Matrix particle ${id[particle]} starts inside a body, at [${x[particle]}, ${y[particle]}]. ` +
        'Add bodies before fillMatrix(), which leaves room for them.',
    );
  }
}
