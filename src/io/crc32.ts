/** Four tables of the reflected polynomial 0xedb88320, so that a round takes four bytes. */
const TABLES = /* @__PURE__ */ makeTables();

function makeTables(): Int32Array {
  const tables = new Int32Array(1024);
  for (let index = 0; index < tables.length; index++) {
    let remainder = index < 256 ? index : tables[index - 256];
    for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? 0xedb88320 : 0);
    tables[index] = remainder;
  }
  return tables;
}

/** Several times quicker, where there is one. */
const native = globalThis.process?.getBuiltinModule?.('node:zlib')?.crc32;

/** The checksum of zlib and PNG. Pass the last result to carry on over further bytes. */
export function crc32(bytes: Uint8Array, previous = 0): number {
  if (native && bytes.length > 0 && bytes.length < 2 ** 31) return native(bytes, previous);
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  let crc = ~previous;
  let at = 0;
  for (; at + 4 <= bytes.length; at += 4) {
    crc ^= words.getInt32(at, true);
    crc =
      TABLES[768 + (crc & 255)] ^
      TABLES[512 + ((crc >>> 8) & 255)] ^
      TABLES[256 + ((crc >>> 16) & 255)] ^
      TABLES[crc >>> 24];
  }
  for (; at < bytes.length; at++) crc = TABLES[(crc ^ bytes[at]) & 255] ^ (crc >>> 8);
  return ~crc >>> 0;
}
