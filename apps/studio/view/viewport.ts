import { BACKGROUND } from '../../../src/draw/palette.ts';
import type { Scene } from '../scene/scene.ts';
import { annotate, describe } from './annotations.ts';
import { Camera } from './camera.ts';
import { listen } from './gestures.ts';
import { Painter } from './painter.ts';
import { pick } from './picking.ts';

const MOST_DENSITY = 2;
/** In milliseconds. After a rest, the camera still glides rather than jumps. */
const LONGEST_FRAME = 100;
const FILLING = { position: 'absolute', inset: '0', width: '100%', height: '100%' };

/** A picture that fills an element, with its camera and annotations. It draws only when something has changed. */
export class Viewport {
  readonly camera = new Camera();
  /** The lasting id of the entity that is ringed. */
  selected: number | undefined;
  onSelect: ((id: number | undefined) => void) | undefined;
  /** Called after each frame, while the picture can still be copied. */
  onDraw: ((isSettled: boolean) => void) | undefined;
  readonly #overlay = document.createElement('canvas');
  readonly #resizes = new ResizeObserver(() => this.#measure());
  readonly #calm = matchMedia('(prefers-reduced-motion)');
  #scene: Scene | undefined;
  #request = 0;
  #lastDrawn = 0;

  private constructor(
    private readonly frame: HTMLElement,
    private readonly canvas: HTMLCanvasElement,
    private readonly painter: Painter,
  ) {
    const overlay = this.#overlay;
    Object.assign(overlay.style, FILLING, { touchAction: 'none', cursor: 'grab', outlineOffset: '-2px' });
    Object.assign(overlay, { tabIndex: 0, role: 'application', ariaLabel: 'Picture' });
    overlay.setAttribute(
      'aria-description',
      'Arrows move, + and - zoom, 0 fits, Enter inspects what is in the middle.',
    );
    frame.append(canvas, overlay);
    listen(overlay, this.camera, {
      moved: () => this.invalidate(),
      fit: () => this.fit(),
      point: (x, y, slack) => this.select(this.#scene && pick(this.#scene, this.camera, x, y, slack)),
    });
    this.#resizes.observe(frame);
    this.#measure();
  }

  static async create(element: HTMLElement): Promise<Viewport> {
    const [frame, canvas] = [document.createElement('div'), document.createElement('canvas')];
    const painter = await Painter.create(canvas);
    Object.assign(canvas.style, FILLING);
    Object.assign(frame.style, { position: 'relative', width: '100%', height: '100%', background: BACKGROUND });
    element.prepend(frame);
    // An element that has no height of its own would show nothing.
    if (frame.clientHeight === 0) frame.style.aspectRatio = '4 / 3';
    return new Viewport(frame, canvas, painter);
  }

  get density(): number {
    return Math.min(devicePixelRatio, MOST_DENSITY);
  }

  /** Without a graphics card, drawing competes with the simulation, so frames should be few. */
  get isSlow(): boolean {
    return this.painter.isSoftware;
  }

  clear(): void {
    this.#scene = undefined;
    this.frame.style.visibility = 'hidden';
  }

  show(scene: Scene): void {
    this.#scene = scene;
    this.camera.see(scene);
    this.invalidate();
  }

  select(id: number | undefined): void {
    this.selected = id;
    this.onSelect?.(id);
    this.invalidate();
  }

  fit(): void {
    this.camera.fit();
    if (this.#scene) this.show(this.#scene);
  }

  invalidate(): void {
    this.#request ||= requestAnimationFrame(() => this.draw());
  }

  /** Draws now, rather than at the next frame of the display. */
  draw(): void {
    cancelAnimationFrame(this.#request);
    this.#request = 0;
    const [scene, overlay, { camera, density }] = [this.#scene, this.#overlay, this];
    if (!scene) return;
    const now = performance.now();
    const isMoving = camera.ease(
      this.isSlow || this.#calm.matches ? Infinity : Math.min(now - this.#lastDrawn, LONGEST_FRAME),
    );
    this.#lastDrawn = now;
    // Drawing finer than the screen smooths the edges where spheres meet.
    this.painter.draw(scene, camera, this.isSlow ? density : MOST_DENSITY);
    const pen = this.#penFor(overlay, density);
    pen.clearRect(0, 0, camera.width + 1, camera.height + 1);
    annotate(pen, scene, camera, { selected: this.selected, isDated: false });
    overlay.ariaLabel = describe(scene);
    this.frame.style.visibility = '';
    if (isMoving) this.invalidate();
    this.onDraw?.(!isMoving);
  }

  /** Copies the picture, with its annotations and time. Without a `target` it is at twice the size, for print. */
  capture(target?: HTMLCanvasElement): HTMLCanvasElement {
    const [scene, { camera }, copy] = [this.#scene, this, target ?? document.createElement('canvas')];
    const density = target ? this.density : MOST_DENSITY;
    const pen = this.#penFor(copy, density);
    if (!scene) return copy;
    if (!target) this.painter.draw(scene, camera, density);
    pen.drawImage(this.canvas, 0, 0, camera.width, camera.height);
    annotate(pen, scene, camera, { isDated: true });
    if (!target) this.invalidate();
    return copy;
  }

  destroy(): void {
    cancelAnimationFrame(this.#request);
    this.#resizes.disconnect();
    this.#scene = undefined;
    this.painter.destroy();
    this.frame.remove();
  }

  #penFor(canvas: HTMLCanvasElement, density: number): CanvasRenderingContext2D {
    const [width, height] = [this.camera.width, this.camera.height].map((side) => Math.round(side * density));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const pen = canvas.getContext('2d') as CanvasRenderingContext2D;
    pen.setTransform(density, 0, 0, density, 0, 0);
    return pen;
  }

  #measure(): void {
    this.camera.resize(Math.max(this.frame.clientWidth, 1), Math.max(this.frame.clientHeight, 1));
    this.invalidate();
  }
}
