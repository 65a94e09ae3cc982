import { type Bounds, dot, type Point, plus, pointFrom } from '../geometry/vector.ts';
import { type Scene, SLICE_AXES, union } from './scene.ts';

const [FIRST_YAW, FIRST_PITCH] = [-0.55, 0.38];
const EASING_MS = 180;

export type Mode = 'flat' | 'slice' | 'projection';

/** Where someone has put the camera: its centre, the length that its shorter side spans, and its two turns. */
export type Pose = readonly [x: number, y: number, z: number, span: number, yaw: number, pitch: number];

/** An orthographic camera, so that one scale bar holds everywhere. It follows the model until someone moves it. */
export class Camera {
  centre: Point = [0, 0, 0];
  /** CSS pixels for each unit of length. */
  scale = 1;
  width = 1;
  height = 1;
  /** The share of the picture that the model fills. */
  fill = 0.8;
  mode: Mode = 'flat';
  /** The directions in space of right, up and towards the viewer. */
  basis: Point[] = [];
  #yaw = FIRST_YAW;
  #pitch = FIRST_PITCH;
  #sliceAxis = 2;
  #framed: Bounds | undefined;
  #isFollowing = true;
  #fitted = 1;
  #mustJump = true;
  /** How much of the frame's corners to keep in view. A box has things in them, and a colony does not. */
  #squareness = 1;

  /** The frame only ever grows, or a model that jitters would shake the picture. */
  see({ space, look, focus, sheets }: Pick<Scene, 'space' | 'look' | 'focus' | 'sheets'>): void {
    this.#squareness =
      sheets.length > 0 || [space.x, space.y, space.z].some(({ boundary }) => boundary !== 'open') ? 1 : 0.3;
    const mode = space.dimensions === 2 ? 'flat' : look.mode === 'slice' ? 'slice' : 'projection';
    const sliceAxis = mode === 'slice' ? look.sliceAxis : 2;
    if (this.#framed && (mode !== this.mode || sliceAxis !== this.#sliceAxis))
      this.#isFollowing = this.#mustJump = true;
    [this.mode, this.#sliceAxis] = [mode, sliceAxis];
    this.#framed = this.#framed ? union(this.#framed, focus) : focus;
    this.#orient();
  }

  /** Frames the next scene afresh. */
  fit(): void {
    [this.#yaw, this.#pitch, this.#framed, this.#isFollowing] = [FIRST_YAW, FIRST_PITCH, undefined, true];
  }

  /** For a new run: a camera that has been placed by hand stays there. */
  restart(): void {
    [this.#framed, this.#mustJump] = [undefined, true];
  }

  resize(width: number, height: number): void {
    if (!this.#isFollowing) this.scale *= Math.min(width, height) / Math.min(this.width, this.height);
    [this.width, this.height, this.#mustJump] = [width, height, true];
  }

  /** Undefined while it follows the model. */
  get pose(): Pose | undefined {
    const span = Math.min(this.width, this.height) / this.scale;
    return this.#isFollowing ? undefined : [...this.centre, span, this.#yaw, this.#pitch];
  }

  place([x, y, z, span, yaw, pitch]: Pose): void {
    [this.centre, this.#yaw, this.#pitch, this.#isFollowing] = [[x, y, z], yaw, pitch, false];
    this.scale = this.#fitted = Math.min(this.width, this.height) / span;
    this.#orient();
  }

  /** The width and the height of what it frames, in units of length. */
  get spans(): number[] {
    const sides = this.#framed ? plus(this.#framed.max, this.#framed.min, -1) : [1, 1, 1];
    // Between the box's outline and that of the ellipsoid inside it.
    return this.basis.slice(0, 2).map((along) => {
      const parts = pointFrom((k) => Math.abs(along[k]) * sides[k]);
      return this.#squareness * (parts[0] + parts[1] + parts[2]) + (1 - this.#squareness) * Math.hypot(...parts);
    });
  }

  /** Moves towards the model's frame, and tells whether there is still some way to go. */
  ease(milliseconds: number): boolean {
    if (!this.#isFollowing || !this.#framed) return false;
    const { min, max } = this.#framed;
    this.#fitted = this.fill * Math.min(this.width / this.spans[0], this.height / this.spans[1]);
    const middle = pointFrom((k) => (min[k] + max[k]) / 2);
    const offset = Math.hypot(...pointFrom((k) => middle[k] - this.centre[k])) * this.scale;
    const isThere = this.#mustJump || (offset < 1 && Math.abs(Math.log(this.#fitted / this.scale)) < 0.004);
    const share = isThere ? 1 : 1 - Math.exp(-milliseconds / EASING_MS);
    this.scale *= (this.#fitted / this.scale) ** share;
    this.centre = pointFrom((k) => this.centre[k] + share * (middle[k] - this.centre[k]));
    this.#mustJump = false;
    return !isThere;
  }

  pan(dx: number, dy: number): void {
    const [right, up] = this.basis;
    this.centre = pointFrom((k) => this.centre[k] + (dy * up[k] - dx * right[k]) / this.scale);
    this.#isFollowing = false;
  }

  /** What is at (x, y) stays there. */
  zoom(factor: number, x = this.width / 2, y = this.height / 2): void {
    const [dx, dy] = [x - this.width / 2, y - this.height / 2];
    this.pan(-dx, -dy);
    this.scale = Math.min(Math.max(this.scale * factor, this.#fitted / 100), this.#fitted * 1e4);
    this.pan(dx, dy);
  }

  turn(dx: number, dy: number): void {
    this.#yaw -= dx / 160;
    this.#pitch = Math.min(Math.max(this.#pitch + dy / 160, -Math.PI / 2), Math.PI / 2);
    this.#isFollowing = false;
    this.#orient();
  }

  /** Of the point that starts at `at`: its pixels from the left, from the top, and towards the viewer. */
  project(numbers: ArrayLike<number>, at = 0): Point {
    const offset: Point = [
      numbers[at] - this.centre[0],
      numbers[at + 1] - this.centre[1],
      numbers[at + 2] - this.centre[2],
    ];
    const [right, up, near] = this.basis;
    return [
      this.width / 2 + this.scale * dot(offset, right),
      this.height / 2 - this.scale * dot(offset, up),
      this.scale * dot(offset, near),
    ];
  }

  /** The place that is seen at a pixel, in the plane through the camera's centre. */
  placeAt(x: number, y: number): Point {
    const across = plus(this.centre, this.basis[0], (x - this.width / 2) / this.scale);
    return plus(across, this.basis[1], (this.height / 2 - y) / this.scale);
  }

  #orient(): void {
    if (this.mode !== 'projection') {
      const unit = (axis: number): Point => pointFrom((k) => Number(k === axis));
      const [right, up] = SLICE_AXES[this.#sliceAxis];
      this.basis = [unit(right), unit(up), unit(this.#sliceAxis)];
      return;
    }
    const [sinYaw, cosYaw] = [Math.sin(this.#yaw), Math.cos(this.#yaw)];
    const [sinPitch, cosPitch] = [Math.sin(this.#pitch), Math.cos(this.#pitch)];
    this.basis = [
      [cosYaw, 0, -sinYaw],
      [-sinYaw * sinPitch, cosPitch, -cosYaw * sinPitch],
      [sinYaw * cosPitch, sinPitch, cosYaw * cosPitch],
    ];
  }
}
