/** A closed outline or surface: corner coordinates, and for each facet 2 (in 2D) or 3 indices into them. */
export interface Facets {
  readonly x: ArrayLike<number>;
  readonly y: ArrayLike<number>;
  readonly z: ArrayLike<number>;
  readonly facets: readonly (readonly number[])[];
}

/**
 * 1 or -1 if the edge from a to b crosses the ray from (u, v) along +u, upward or downward, and else 0.
 * It works from the lower end, so that two triangles agree about the edge that they share.
 */
function crossing(us: ArrayLike<number>, vs: ArrayLike<number>, a: number, b: number, u: number, v: number): number {
  if (vs[a] <= v === vs[b] <= v) return 0;
  const low = vs[a] <= v ? a : b;
  const high = a + b - low;
  const isAhead = (us[low] - u) * (vs[high] - vs[low]) + (us[high] - us[low]) * (v - vs[low]) > 0;
  return isAhead ? (low === a ? 1 : -1) : 0;
}

function piercing({ x, y, z }: Facets, facet: readonly number[], px: number, py: number, pz: number): number {
  const a = facet[0];
  const b = facet[1];
  const c = facet[2];
  if (x[a] < px && x[b] < px && x[c] < px) return 0;
  const turn = crossing(y, z, a, b, py, pz) + crossing(y, z, b, c, py, pz) + crossing(y, z, c, a, py, pz);
  if (turn === 0) return 0;
  const part = (i: number, j: number, k: number): number =>
    (x[i] - px) * ((y[j] - py) * (z[k] - pz) - (z[j] - pz) * (y[k] - py));
  return turn * (part(a, b, c) + part(b, c, a) + part(c, a, b)) > 0 ? turn : 0;
}

/** The least and greatest coordinate of the corners along one axis. */
function span(values: ArrayLike<number>, facets: Facets['facets']): [number, number] {
  let [least, most] = [Infinity, -Infinity];
  for (const facet of facets) {
    for (const corner of facet) {
      least = Math.min(least, values[corner]);
      most = Math.max(most, values[corner]);
    }
  }
  return [least, most];
}

/** Divides a span into bins. A coordinate beyond it gets the nearest. */
function binning([least, most]: [number, number], bins: number): (value: number) => number {
  const scale = most > least ? bins / (most - least) : 0;
  return (value) => Math.min(Math.max(Math.floor((value - least) * scale), 0), bins - 1);
}

/**
 * How many times a surface winds round a point: 1 inside a counter-clockwise outline or an outward-facing surface,
 * 0 outside. It is odd inside whichever way each facet faces. Rays run along +x, and meet only the facets of their bin.
 * The bins list facets by their boxes, which `PointIndex` cannot do, and tiling facets with points for it is slower.
 */
export function windingNumber(surface: Facets): (x: number, y: number, z: number) => number {
  const { x, y, z, facets } = surface;
  if (facets.length === 0) return () => 0;
  const isFlat = facets[0].length === 2;
  const rows = Math.ceil(isFlat ? facets.length / 8 : Math.sqrt(facets.length));
  const [rowOf, layerOf] = [binning(span(y, facets), rows), binning(span(z, facets), isFlat ? 1 : rows)];
  const bins: (readonly number[])[][] = Array.from({ length: isFlat ? rows : rows * rows }, () => []);
  for (const facet of facets) {
    const [a, b, c = b] = facet;
    const [lastRow, lastLayer] = [rowOf(Math.max(y[a], y[b], y[c])), layerOf(Math.max(z[a], z[b], z[c]))];
    for (let layer = layerOf(Math.min(z[a], z[b], z[c])); layer <= lastLayer; layer++) {
      for (let row = rowOf(Math.min(y[a], y[b], y[c])); row <= lastRow; row++) bins[layer * rows + row].push(facet);
    }
  }
  const [left] = span(x, facets);
  return (px, py, pz) => {
    if (px < left) return 0;
    let turns = 0;
    for (const facet of bins[layerOf(pz) * rows + rowOf(py)]) {
      turns += isFlat ? crossing(x, y, facet[0], facet[1], px, py) : piercing(surface, facet, px, py, pz);
    }
    return turns;
  };
}
