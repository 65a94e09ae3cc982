import type { Simulation } from '../core/api.ts';
import { checkNumber } from '../core/errors.ts';
import type { Units } from '../scenario/scenario.ts';
import { composeScene } from './compose.ts';
import { figureOf } from './figure.ts';
import { liveSource } from './live-source.ts';
import type { Look } from './scene.ts';

export interface DrawOptions extends Look {
  /** In pixels. By default 600, and a height that suits the model. */
  width?: number;
  height?: number;
  /** For the scale bar and the legends. */
  units?: Units;
  /** False leaves out the time, the scale bar and the legends. */
  key?: boolean;
}

/**
 * The present state of a simulation as an SVG figure, on white unless `theme` is 'dark'. It takes a scenario's view hints.
 *
 * @example
 * const svg = drawSimulation(sim, { colour: 'type', units: { length: 'µm' } });
 */
export function drawSimulation(sim: Simulation, options: DrawOptions = {}): string {
  const { width = 600, height, units = {}, key = true, ...look } = options;
  for (const side of [width, height ?? width]) checkNumber('The size of a figure', side, { min: 16, max: 4000 });
  const scene = composeScene(liveSource(sim), { theme: 'light', ...look }, units);
  return figureOf([scene], { width, height, legends: key ? undefined : null }).svg;
}
