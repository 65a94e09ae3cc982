// The parts of the encoder that a video needs. They are loaded when the first is recorded.

export { BufferTarget, CanvasSource, Output, WebMOutputFormat } from 'mediabunny';
