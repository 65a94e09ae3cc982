import type { Camera } from '../../../src/draw/camera.ts';

/** A press that moves less than this many pixels is a click. */
const CLICK = 4;
const KEY_STEP = 32;
const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [1, 0],
  ArrowRight: [-1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

export interface Responses {
  moved(): void;
  fit(): void;
  /** Asks what is at a place, or within `slack` pixels of it. */
  point(x: number, y: number, slack?: number): void;
}

/** Mouse, touch and keys. In a projection a drag turns the model, and with Shift or another button it pans. */
export function listen(element: HTMLElement, camera: Camera, responses: Responses): void {
  const pointers = new Map<number, { x: number; y: number }>();
  let travelled = 0;
  const drag = (dx: number, dy: number, isPan: boolean): void =>
    camera.mode === 'projection' && !isPan ? camera.turn(dx, dy) : camera.pan(dx, dy);

  element.addEventListener('pointerdown', ({ pointerId, offsetX: x, offsetY: y }) => {
    element.setPointerCapture(pointerId);
    travelled = pointers.size === 0 ? 0 : Infinity;
    pointers.set(pointerId, { x, y });
  });
  element.addEventListener('pointermove', ({ pointerId, offsetX: x, offsetY: y, shiftKey, buttons }) => {
    const last = pointers.get(pointerId);
    if (!last) return;
    const [dx, dy] = [x - last.x, y - last.y];
    const other = [...pointers.values()].find((each) => each !== last);
    travelled += Math.hypot(dx, dy);
    pointers.set(pointerId, { x, y });
    if (travelled < CLICK) return;
    if (other) {
      const spread = Math.hypot(x - other.x, y - other.y) / Math.hypot(last.x - other.x, last.y - other.y);
      camera.pan(dx / 2, dy / 2);
      if (Number.isFinite(spread)) camera.zoom(spread, (x + other.x) / 2, (y + other.y) / 2);
    } else drag(dx, dy, shiftKey || buttons > 1);
    responses.moved();
  });
  element.addEventListener('pointerup', ({ pointerId, offsetX, offsetY }) => {
    if (pointers.delete(pointerId) && travelled < CLICK) responses.point(offsetX, offsetY);
  });
  element.addEventListener('pointercancel', ({ pointerId }) => pointers.delete(pointerId));
  element.addEventListener('contextmenu', (event) => event.preventDefault());
  element.addEventListener('dblclick', responses.fit);
  element.addEventListener(
    'wheel',
    (event) => {
      event.preventDefault();
      // A pinch on a trackpad arrives as small turns of the wheel with Ctrl.
      const pixels = event.deltaY * (event.deltaMode > 0 ? 30 : event.ctrlKey ? 6 : 1);
      camera.zoom(Math.exp(-pixels / 500), event.offsetX, event.offsetY);
      responses.moved();
    },
    { passive: false },
  );
  element.addEventListener('keydown', (event) => {
    const { key, shiftKey, ctrlKey, metaKey, altKey } = event;
    if (ctrlKey || metaKey || altKey) return;
    if (key in ARROWS) drag(ARROWS[key][0] * KEY_STEP, ARROWS[key][1] * KEY_STEP, shiftKey);
    else if (key === '+' || key === '=') camera.zoom(1.25);
    else if (key === '-') camera.zoom(0.8);
    else if (key === '0') responses.fit();
    else if (key === 'Enter') responses.point(camera.width / 2, camera.height / 2, Infinity);
    else return;
    event.preventDefault();
    responses.moved();
  });
}
