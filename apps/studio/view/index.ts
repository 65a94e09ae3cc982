// The entry cytoforge/view.

import { composeScene } from '../../../src/draw/compose.ts';
import { follow } from '../../../src/draw/live-source.ts';
import type { Look } from '../../../src/draw/scene.ts';
import type { Simulation, Units } from '../../../src/engine.ts';
import { Viewport } from './viewport.ts';

export type { Look };

export interface MountOptions extends Look {
  /** For the scale bar and legends. */
  units?: Units;
  /** Called with the lasting id of what was clicked, or undefined for the background. */
  onSelect?(id: number | undefined): void;
}

export interface MountedView {
  /** Draws now, with any changes to how it looks. Call it after setting fields by hand, which the view cannot notice. */
  update(changes?: Look): void;
  /** Frames the whole model again. */
  fit(): void;
  /** A copy of the picture, with its scale bar, legends and time. */
  capture(): HTMLCanvasElement;
  /** Removes the view. The simulation is left as it is. */
  destroy(): void;
}

/** Shows a simulation in an element, and keeps up with it as your code runs it. */
export async function mount(element: HTMLElement, sim: Simulation, options: MountOptions = {}): Promise<MountedView> {
  if (typeof element?.prepend !== 'function' || typeof sim?.query !== 'function')
    throw new TypeError("mount takes an element and a simulation, as in mount(document.querySelector('#view'), sim).");
  const { units = {}, onSelect, ...look } = options;
  const current = follow(sim);
  const viewport = await Viewport.create(element);
  viewport.onSelect = onSelect;
  viewport.onLook = update;
  const version = (): string => `${sim.time} ${sim.steps} ${sim.revision}`;
  let [shown, request] = ['', 0];

  function update(changes: Look = {}): void {
    shown = version();
    viewport.show(composeScene(current(), Object.assign(look, changes), units));
    viewport.draw();
  }
  function watch(): void {
    request = requestAnimationFrame(watch);
    // During a run on the GPU, the state is there and cannot be read.
    if (version() !== shown && !(sim.backend === 'gpu' && sim.isRunning)) update();
  }
  watch();
  return {
    update,
    fit: () => viewport.fit(),
    capture: () => viewport.capture(),
    destroy() {
      cancelAnimationFrame(request);
      viewport.destroy();
    },
  };
}
