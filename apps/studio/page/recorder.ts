import type { Viewport } from '../view/viewport.ts';

const FORMATS = ['video/webm;codecs=vp9', 'video/webm', 'video/mp4'];
const BITS_PER_SECOND = 10e6;

/** Films the picture as it is drawn. */
export class Recorder {
  readonly #canvas = document.createElement('canvas');
  readonly #recorder: MediaRecorder;

  constructor(
    private readonly viewport: Viewport,
    onDone: (name: string, video: Blob) => void,
  ) {
    const mimeType = FORMATS.find((format) => globalThis.MediaRecorder?.isTypeSupported(format));
    if (!mimeType) throw new Error('This browser cannot record video. Save pictures, or use another browser.');
    const stream = this.#copy().captureStream();
    const pieces: Blob[] = [];
    this.#recorder = new MediaRecorder(stream, { mimeType, videoBitsPerSecond: BITS_PER_SECOND });
    this.#recorder.ondataavailable = ({ data }) => pieces.push(data);
    this.#recorder.onstop = () => {
      const [type] = mimeType.split(';');
      onDone(`video.${type.slice('video/'.length)}`, new Blob(pieces, { type }));
    };
    this.#recorder.start();
    viewport.invalidate();
  }

  addFrame(): void {
    this.#copy();
  }

  #copy(): HTMLCanvasElement {
    const picture = this.viewport.capture();
    Object.assign(this.#canvas, { width: picture.width / 2, height: picture.height / 2 });
    this.#canvas.getContext('2d')?.drawImage(picture, 0, 0, picture.width / 2, picture.height / 2);
    return this.#canvas;
  }

  stop(): void {
    this.#recorder.stop();
  }
}
