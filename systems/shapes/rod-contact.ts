// The contact of two capsules. All functions are kernel helpers, which plain code calls too.
//
// Capsules push where their axes are nearest. For parallel ones that place would jump from one end to the other as the
// tilt passes zero, and the torque with it. So within about 11 degrees of parallel, the force passes smoothly to two
// contacts of half the stiffness, at the ends of the stretch along which the axes lie side by side.

type Triple = readonly number[];

/** `axis` is a unit vector, and `half` is half of its length. */
export interface Capsule {
  readonly axis: Triple;
  readonly half: number;
}

/** How far along each axis a contact is, and its share of the stiffness. */
type Contact = readonly [onA: number, onB: number, share: number];

/** For capsules whose centres are `apart`, from `a` to `b`: the nearest points, and the two ends of the shared stretch. */
export function contactsOf(apart: Triple, a: Capsule, b: Capsule): Contact[] {
  const dot = (u: Triple, v: Triple): number => u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
  const clamp = (value: number, bound: number): number => Math.min(Math.max(value, -bound), bound);
  const [cosine, alongA, alongB] = [dot(a.axis, b.axis), dot(apart, a.axis), dot(apart, b.axis)];
  const skew = Math.max(1 - cosine * cosine, 1e-6);
  const onB = clamp(cosine * clamp((alongA - cosine * alongB) / skew, a.half) - alongB, b.half);
  const onA = clamp(alongA + cosine * onB, a.half);
  const parallel = Math.max(1 - (skew - 1e-6) / 0.04, 0) ** 2;
  // Places are compared along the bisector of the axes, in units in which both have their own lengths.
  const sense = cosine < 0 ? -1 : 1;
  const centre = (alongA + sense * alongB) / (1 + sense * cosine);
  const [low, high] = [Math.max(-a.half, centre - b.half), Math.min(a.half, centre + b.half)];
  const end = (at: number): Contact => [clamp(at, a.half), sense * clamp(at - centre, b.half), parallel / 2];
  return [[onA, onB, 1 - parallel], end(low), end(high)];
}

/** From the point on `a` to that on `b`. */
export function gapAt(apart: Triple, a: Capsule, b: Capsule, [onA, onB]: Contact): Triple {
  const part = (k: number): number => apart[k] + onB * b.axis[k] - onA * a.axis[k];
  return [part(0), part(1), part(2)];
}

type RodFields = Readonly<Record<'axisX' | 'axisY' | 'axisZ' | 'rodLength' | 'rodRadius' | 'radius', number>>;

/** A rod that has shrunk below the sphere of its width is a smaller sphere. */
export function capsuleOf(rod: RodFields): Capsule & { readonly radius: number } {
  return {
    axis: [rod.axisX, rod.axisY, rod.axisZ],
    half: rod.rodLength / 2,
    radius: Math.min(rod.rodRadius, rod.radius),
  };
}
