// What is drawn over a picture with a 2D canvas: the selection, a tool's stroke, and the key of a copy.

import type { Camera } from '../../../src/draw/camera.ts';
import type { KeyItem } from '../../../src/draw/key.ts';
import { cssColour, themeOf } from '../../../src/draw/palette.ts';
import { FONT } from '../../../src/draw/plot-svg.ts';
import type { Scene } from '../../../src/draw/scene.ts';
import { shapesSeen } from './picking.ts';

type Pen = CanvasRenderingContext2D;

/** One that the slice misses has no shape, and so no ring. */
export function drawSelection(pen: Pen, scene: Scene, camera: Camera, id: number): void {
  const { ink, ground } = themeOf(scene.look);
  pen.beginPath();
  for (const { corners, radius } of shapesSeen(scene, camera, id)) {
    if (corners.length === 1) pen.arc(corners[0][0], corners[0][1], radius + 2, 0, 2 * Math.PI);
    else for (const [k, [x, y]] of corners.entries()) pen[k > 0 ? 'lineTo' : 'moveTo'](x, y);
    pen.closePath();
  }
  Object.assign(pen, { strokeStyle: cssColour(ground), lineWidth: scene.isFlat ? 5 : 3, lineJoin: 'round' }).stroke();
  Object.assign(pen, { strokeStyle: cssColour(ink), lineWidth: scene.isFlat ? 2 : 1 }).stroke();
}

export function drawStroke(pen: Pen, pixels: readonly (readonly number[])[], radius: number): void {
  pen.beginPath();
  for (const [x, y] of [pixels[0], ...pixels]) pen.lineTo(x, y);
  Object.assign(pen, { strokeStyle: '#ee7d4d80', lineWidth: 2 * radius, lineCap: 'round', lineJoin: 'round' }).stroke();
}

export function drawKey(pen: Pen, items: readonly KeyItem[], top: number): void {
  Object.assign(pen, { font: `12px ${FONT}`, lineWidth: 1 });
  for (const { x: left, y: row, marks } of items) {
    for (const mark of marks) {
      const [x, y] = [left + mark.x, top + row + mark.y];
      pen.fillStyle = pen.strokeStyle = cssColour(mark.colour);
      if ('words' in mark) {
        pen.textAlign = mark.anchor === 'middle' ? 'center' : (mark.anchor ?? 'start');
        pen.fillText(mark.words, x, y);
      } else if ('toX' in mark) pen.stroke(new Path2D(`M${x} ${y}l${mark.toX - mark.x} ${mark.toY - mark.y}`));
      else pen.fillRect(x, y, mark.width, mark.height);
    }
  }
}
