import { ELEMENTARY, type Toolkit, toolkitConstants } from './elementary.ts';

function makePortableMath(): Math {
  const math: Math = Object.create(Math);
  const bits = new DataView(new ArrayBuffer(8));
  const kit: Toolkit = {
    ...toolkitConstants('f64'),
    math,
    twoTo(whole) {
      bits.setUint32(0, (whole + 1023) << 20);
      bits.setUint32(4, 0);
      return bits.getFloat64(0);
    },
    isSigned: (x) => x < 0 || Object.is(x, -0),
    exponent(x) {
      bits.setFloat64(0, x);
      return (bits.getUint16(0) >> 4) - 1023;
    },
  };
  for (const [name, compute] of Object.entries(ELEMENTARY))
    Object.assign(math, { [name]: (x: number, y: number) => compute(kit, x, y) });
  return Object.freeze(math);
}

/**
 * `Math` with the exp, log, sin, pow and so on that kernels use, for plain code. Those of JavaScript, and `**`
 * beyond squares, differ in the last bit between Node and browsers, and between their versions. These do not.
 */
export const portableMath: Math = makePortableMath();
