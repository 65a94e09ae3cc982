/**
 * Finds the point of a triangle ABC that is nearest the origin, and writes its three weights. `corners` holds the nine
 * coordinates. A segment is a triangle whose C is its B. Gives the squared distance. It stands alone, so tasks can call it.
 */
export function closestOnFace(corners: Float64Array, weights: Float64Array): number {
  const ax = corners[0];
  const ay = corners[1];
  const az = corners[2];
  const ux = corners[3] - ax;
  const uy = corners[4] - ay;
  const uz = corners[5] - az;
  const vx = corners[6] - ax;
  const vy = corners[7] - ay;
  const vz = corners[8] - az;
  const uu = ux * ux + uy * uy + uz * uz;
  const uv = ux * vx + uy * vy + uz * vz;
  const vv = vx * vx + vy * vy + vz * vz;
  const au = -(ax * ux + ay * uy + az * uz);
  const av = -(ax * vx + ay * vy + az * vz);
  const determinant = uu * vv - uv * uv;
  let s = (au * vv - av * uv) / determinant;
  let t = (av * uu - au * uv) / determinant;
  if (!(determinant > 1e-12 * uu * vv && s >= 0 && t >= 0 && s + t <= 1)) {
    // The nearest point is on a side. Each candidate is scored by its squared distance less that of A.
    const onAB = au > 0 ? Math.min(au / uu, 1) : 0;
    const onAC = av > 0 ? Math.min(av / vv, 1) : 0;
    // A side without length gives NaN here, which becomes 0.
    const alongBC = (av - au + uu - uv) / (uu - 2 * uv + vv);
    const onBC = alongBC > 0 ? Math.min(alongBC, 1) : 0;
    const rest = 1 - onBC;
    const scoreAB = onAB * (onAB * uu - 2 * au);
    const scoreAC = onAC * (onAC * vv - 2 * av);
    const scoreBC = rest * (rest * uu + 2 * onBC * uv - 2 * au) + onBC * (onBC * vv - 2 * av);
    const isBC = scoreBC < scoreAB && scoreBC < scoreAC;
    s = isBC ? rest : scoreAB <= scoreAC ? onAB : 0;
    t = isBC ? onBC : scoreAB <= scoreAC ? 0 : onAC;
  }
  weights[0] = 1 - s - t;
  weights[1] = s;
  weights[2] = t;
  return (ax + s * ux + t * vx) ** 2 + (ay + s * uy + t * vy) ** 2 + (az + s * uz + t * vz) ** 2;
}
