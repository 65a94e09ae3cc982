/** Part of a file. Text is written as UTF-8. */
export type Piece = Uint8Array | string;

export function bytesOf(piece: ArrayBufferView | string): Uint8Array {
  if (typeof piece === 'string') return new TextEncoder().encode(piece);
  return new Uint8Array(piece.buffer, piece.byteOffset, piece.byteLength);
}

export function joinPieces(pieces: Iterable<Piece>): Uint8Array<ArrayBuffer> {
  const parts = Array.from(pieces, bytesOf);
  const joined = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}

/** The typed arrays that files hold, by their names in VTK. */
export const ARRAY_TYPES = {
  Int8: Int8Array,
  UInt8: Uint8Array,
  Int16: Int16Array,
  UInt16: Uint16Array,
  Int32: Int32Array,
  UInt32: Uint32Array,
  Float32: Float32Array,
  Float64: Float64Array,
};
export type ArrayTypeName = keyof typeof ARRAY_TYPES;
export type TypedArray =
  Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;

export function typeNameOf(values: unknown): ArrayTypeName | undefined {
  return (Object.keys(ARRAY_TYPES) as ArrayTypeName[]).find((name) => values instanceof ARRAY_TYPES[name]);
}

/** A copy of bytes as numbers, since they may lie at any alignment. */
export function arrayFrom(type: ArrayTypeName, bytes: Uint8Array): TypedArray {
  return new ARRAY_TYPES[type](new Uint8Array(bytes).buffer);
}
