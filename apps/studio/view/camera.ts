import { type Box, type Scene, type Triple, triple, union } from '../scene/scene.ts';
import { SLICE_AXES } from '../scene/sheet.ts';

const [FIRST_YAW, FIRST_PITCH] = [-0.55, 0.38];
/** The share of the picture that the model fills. */
const FILL = 0.8;
const EASING_MS = 180;

export type Mode = 'flat' | 'slice' | 'projection';

const dot = (a: Triple, b: Triple): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** An orthographic camera, so that one scale bar holds everywhere. It follows the model until someone moves it. */
export class Camera {
  centre: Triple = [0, 0, 0];
  /** CSS pixels for each unit of length. */
  scale = 1;
  width = 1;
  height = 1;
  mode: Mode = 'flat';
  /** The directions in space of right, up and towards the viewer. */
  basis: [Triple, Triple, Triple] = [triple(() => 0), triple(() => 0), triple(() => 0)];
  #yaw = FIRST_YAW;
  #pitch = FIRST_PITCH;
  #sliceAxis = 2;
  #framed: Box | undefined;
  #isFollowing = true;
  #fitted = 1;
  #mustJump = true;
  /** How much of the frame's corners to keep in view. A box has things in them, and a colony does not. */
  #squareness = 1;

  /** The frame only ever grows, or a model that jitters would shake the picture. */
  see({ space, look, focus, sheet }: Scene): void {
    this.#squareness = sheet || [space.x, space.y, space.z].some(({ boundary }) => boundary !== 'open') ? 0.9 : 0.3;
    const mode = space.dimensions === 2 ? 'flat' : look.mode === 'slice' ? 'slice' : 'projection';
    const sliceAxis = mode === 'slice' ? look.sliceAxis : 2;
    if (mode !== this.mode || sliceAxis !== this.#sliceAxis) this.#isFollowing = this.#mustJump = true;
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
    [this.width, this.height, this.#mustJump] = [width, height, true];
  }

  /** Moves towards the model's frame, and tells whether there is still some way to go. */
  ease(milliseconds: number): boolean {
    if (!this.#isFollowing || !this.#framed) return false;
    const { min, max } = this.#framed;
    const sides = triple((k) => max[k] - min[k]);
    // Between the box's outline and that of the ellipsoid inside it.
    const span = (along: Triple): number => {
      const parts = triple((k) => Math.abs(along[k]) * sides[k]);
      return this.#squareness * (parts[0] + parts[1] + parts[2]) + (1 - this.#squareness) * Math.hypot(...parts);
    };
    this.#fitted = FILL * Math.min(this.width / span(this.basis[0]), this.height / span(this.basis[1]));
    const middle = triple((k) => (min[k] + max[k]) / 2);
    const offset = Math.hypot(...triple((k) => middle[k] - this.centre[k])) * this.scale;
    const isThere = this.#mustJump || (offset < 1 && Math.abs(Math.log(this.#fitted / this.scale)) < 0.004);
    const share = isThere ? 1 : 1 - Math.exp(-milliseconds / EASING_MS);
    this.scale *= (this.#fitted / this.scale) ** share;
    this.centre = triple((k) => this.centre[k] + share * (middle[k] - this.centre[k]));
    this.#mustJump = false;
    return !isThere;
  }

  pan(dx: number, dy: number): void {
    const [right, up] = this.basis;
    this.centre = triple((k) => this.centre[k] + (dy * up[k] - dx * right[k]) / this.scale);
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

  /** Pixels from the left and from the top, and nearness in units of length. */
  project(x: number, y: number, z: number): Triple {
    const offset: Triple = [x - this.centre[0], y - this.centre[1], z - this.centre[2]];
    const [right, up, near] = this.basis;
    return [
      this.width / 2 + this.scale * dot(offset, right),
      this.height / 2 - this.scale * dot(offset, up),
      dot(offset, near),
    ];
  }

  #orient(): void {
    if (this.mode !== 'projection') {
      const unit = (axis: number): Triple => triple((k) => Number(k === axis));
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
