import { InputError, type Simulation } from '../../src/engine.ts';
import { cells } from '../cells/cells.ts';

/** For a coupling that knows a cell only by its centre and radius. */
export function refuseShapes(sim: Simulation, coupling: string): void {
  const shape = cells.optionsIn(sim)?.shape;
  if (shape)
    throw new InputError(
      `${coupling}() takes cells to be spheres, and these are ${shape.name}. Leave out their shape.`,
    );
}
