import { Camera } from '../../../src/draw/camera.ts';
import { describeScene } from '../../../src/draw/figure.ts';
import { formatQuantity, unitIn } from '../../../src/draw/format.ts';
import { cssColour, themeOf } from '../../../src/draw/palette.ts';
import type { Look, Scene } from '../../../src/draw/scene.ts';
import type { Point } from '../../../src/geometry/vector.ts';
import { drawKey, drawSelection, drawStroke } from './annotations.ts';
import { listen } from './gestures.ts';
import { LegendStrip } from './legend-strip.ts';
import { Painter, type ScenePainter } from './painter.ts';
import { pick } from './picking.ts';

const MOST_DENSITY = 2;
/** In milliseconds. After a rest, the camera still glides rather than jumps. */
const LONGEST_FRAME = 100;
/** A key that is taller than this many pixels takes room from the picture, rather than lie over its margin. */
const LOW_KEY = 48;
const FILLING = { position: 'absolute', inset: '0', width: '100%', height: '100%' };

/** While one is in hand, a drag draws a stroke of this radius in the model's units, and does not move the camera. */
export interface Brush {
  readonly radius: number;
  readonly isLine: boolean;
  apply(path: Point[]): void;
}

/** A picture that fills an element, with its camera and key. It draws only when something has changed. */
export class Viewport {
  scene: Scene | undefined;
  /** The lasting id of the entity that is ringed. */
  selected: number | undefined;
  brush: Brush | undefined;
  /** Another viewport that shares the camera. */
  twin: Viewport | undefined;
  onSelect: ((id: number | undefined) => void) | undefined;
  onLook: ((changes: Look) => void) | undefined;
  onHover: ((place: Point | undefined) => void) | undefined;
  /** Called after each frame. */
  onDraw: ((isSettled: boolean) => void) | undefined;
  readonly #area = document.createElement('div');
  readonly #overlay = document.createElement('canvas');
  readonly #key = new LegendStrip((changes) => this.onLook?.(changes));
  readonly #resizes = new ResizeObserver(() => this.#measure());
  readonly #calm = matchMedia('(prefers-reduced-motion)');
  /** In pixels: the stroke so far, or only where the pointer is. */
  #stroke: number[][] = [];
  #request = 0;
  #lastDrawn = 0;

  private constructor(
    private readonly frame: HTMLElement,
    private readonly canvas: HTMLCanvasElement,
    private readonly painter: ScenePainter,
    readonly camera: Camera,
  ) {
    const overlay = this.#overlay;
    Object.assign(this.#area.style, { position: 'absolute', inset: '0' });
    Object.assign(overlay.style, FILLING, { touchAction: 'none', cursor: 'grab', outlineOffset: '-2px' });
    Object.assign(overlay, { tabIndex: 0, role: 'application', ariaLabel: 'Picture' });
    overlay.setAttribute(
      'aria-description',
      'Arrows move, + and - zoom, 0 fits, Enter inspects what is in the middle, or applies the tool there.',
    );
    this.#area.append(canvas, overlay);
    frame.append(this.#area, this.#key.element);
    this.#listenForStrokes();
    listen(overlay, camera, {
      moved: () => [this, this.twin].map((each) => each?.invalidate()),
      fit: () => this.fit(),
      point: (x, y, slack) =>
        this.brush
          ? this.brush.apply([this.#placeAt(x, y)])
          : this.select(this.scene && pick(this.scene, camera, x, y, slack)),
    });
    this.#resizes.observe(this.#area);
    this.#measure();
  }

  static async create(element: HTMLElement, camera = new Camera()): Promise<Viewport> {
    const [frame, canvas] = [document.createElement('div'), document.createElement('canvas')];
    const painter = await Painter.create(canvas);
    Object.assign(canvas.style, FILLING);
    Object.assign(frame.style, { position: 'relative', width: '100%', height: '100%', visibility: 'hidden' });
    element.prepend(frame);
    // An element that has no height of its own would show nothing.
    if (frame.clientHeight === 0) frame.style.aspectRatio = '4 / 3';
    return new Viewport(frame, canvas, painter, camera);
  }

  get density(): number {
    return Math.min(devicePixelRatio, MOST_DENSITY);
  }

  /** Without a graphics card, drawing competes with the simulation, so frames should be few. */
  get isSlow(): boolean {
    return this.painter.isSoftware;
  }

  clear(): void {
    this.scene = undefined;
    this.frame.style.visibility = 'hidden';
  }

  show(scene: Scene): void {
    this.scene = scene;
    this.camera.see(scene);
    this.invalidate();
    if (this.twin?.scene) this.twin.invalidate();
  }

  select(id: number | undefined): void {
    this.selected = id;
    this.onSelect?.(id);
    this.invalidate();
  }

  fit(): void {
    this.camera.fit();
    for (const each of [this, this.twin]) if (each?.scene) each.show(each.scene);
  }

  invalidate(): void {
    this.#request ||= requestAnimationFrame(() => this.draw());
  }

  /** Draws now, rather than at the next frame of the display. */
  draw(): void {
    cancelAnimationFrame(this.#request);
    this.#request = 0;
    const { scene, camera, density } = this;
    if (!scene) return;
    const now = performance.now();
    const isMoving = camera.ease(
      this.isSlow || this.#calm.matches ? Infinity : Math.min(now - this.#lastDrawn, LONGEST_FRAME),
    );
    this.#lastDrawn = now;
    // Drawing finer than the screen smooths the edges where shapes meet.
    this.painter.draw(scene, camera, this.isSlow ? density : MOST_DENSITY);
    this.#annotate();
    this.#key.show(scene, camera);
    const tallest = Math.max(this.#key.height, this.twin?.scene ? this.twin.#key.height : 0);
    const [before, bottom] = [this.#area.style.bottom, `${tallest > LOW_KEY ? tallest : 0}px`];
    this.#area.style.bottom = bottom;
    this.#overlay.ariaLabel = describeScene(scene);
    Object.assign(this.frame.style, { visibility: '', background: cssColour(themeOf(scene.look).ground) });
    if (isMoving) this.invalidate();
    this.onDraw?.(!isMoving && bottom === before);
  }

  /** Copies the picture with its key and time, by default at twice the size. */
  capture(density = MOST_DENSITY): HTMLCanvasElement {
    const [{ scene, camera }, copy] = [this, document.createElement('canvas')];
    camera.ease(Infinity);
    if (scene) this.#key.show(scene, camera);
    const pen = this.#penFor(copy, density, this.#key.height);
    if (!scene) return copy;
    const { ground, ink } = themeOf(scene.look);
    this.painter.draw(scene, camera, density);
    Object.assign(pen, { fillStyle: cssColour(ground) }).fillRect(0, 0, copy.width, copy.height);
    pen.drawImage(this.canvas, 0, 0, camera.width, camera.height);
    const date = { x: 10, y: 20, colour: ink, words: `t = ${formatQuantity(scene.time, unitIn('time', scene.units))}` };
    drawKey(pen, [...this.#key.items, { x: 0, y: -camera.height, width: 0, marks: [date] }], camera.height);
    if (density !== this.density) this.invalidate();
    return copy;
  }

  destroy(): void {
    cancelAnimationFrame(this.#request);
    this.#resizes.disconnect();
    this.scene = undefined;
    this.painter.destroy();
    this.frame.remove();
  }

  #annotate(): void {
    const { scene, camera, brush, selected } = this;
    const isMarked = selected !== undefined || this.#stroke.length > 0;
    if (!isMarked && this.#overlay.width === 1) return;
    // With nothing on it the canvas shrinks to a pixel, which costs nothing to show.
    this.#overlay.width = this.#overlay.height = 1;
    if (!isMarked) return;
    const pen = this.#penFor(this.#overlay, this.density);
    if (scene && selected !== undefined) drawSelection(pen, scene, camera, selected);
    if (brush && this.#stroke.length > 0) drawStroke(pen, this.#stroke, brush.radius * camera.scale);
  }

  /** In the plane of a slice. */
  #placeAt(x: number, y: number): Point {
    const { sliceAxis = 2, sliceAt = 0 } = this.scene?.look ?? {};
    return this.camera.placeAt(x, y).with(sliceAxis, sliceAt) as unknown as Point;
  }

  /** These come before the camera's listeners, and keep a stroke's events from them. */
  #listenForStrokes(): void {
    const overlay = this.#overlay;
    let isDown = false;
    overlay.addEventListener('pointerdown', (event) => {
      isDown = this.brush !== undefined && event.button === 0 && !event.shiftKey;
      if (!isDown) return;
      event.stopImmediatePropagation();
      overlay.setPointerCapture(event.pointerId);
      this.#stroke = [[event.offsetX, event.offsetY]];
    });
    overlay.addEventListener('pointermove', ({ offsetX: x, offsetY: y }) => {
      this.onHover?.(this.#placeAt(x, y));
      overlay.style.cursor = this.brush ? 'crosshair' : 'grab';
      const [lastX, lastY] = this.#stroke.at(-1) ?? [];
      if (!this.brush) return;
      if (!isDown || !this.brush.isLine) this.#stroke = [[x, y]];
      else if (Math.hypot(x - lastX, y - lastY) > 8) this.#stroke.push([x, y]);
      this.#annotate();
    });
    overlay.addEventListener('pointerup', ({ offsetX, offsetY }) => {
      if (!isDown) return;
      const pixels = [...(this.brush?.isLine ? this.#stroke : []), [offsetX, offsetY]];
      [isDown, this.#stroke] = [false, []];
      this.brush?.apply(pixels.map(([x, y]) => this.#placeAt(x, y)));
    });
    overlay.addEventListener('pointerleave', () => {
      this.#stroke = [];
      this.onHover?.(undefined);
      this.#annotate();
    });
  }

  #penFor(canvas: HTMLCanvasElement, density: number, below = 0): CanvasRenderingContext2D {
    const [width, height] = [this.camera.width, this.camera.height + below].map((side) => Math.round(side * density));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const pen = canvas.getContext('2d') as CanvasRenderingContext2D;
    pen.setTransform(density, 0, 0, density, 0, 0);
    return pen;
  }

  #measure(): void {
    const { clientWidth, clientHeight } = this.#area;
    if (clientWidth > 0) this.camera.resize(clientWidth, Math.max(clientHeight, 1));
    this.invalidate();
  }
}
