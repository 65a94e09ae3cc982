// A model with what build tools like to rewrite: inner functions, imported helpers, branches and long messages.

import { Cell, cells, createSimulation, honeycomb, nearestImage, pairForce, rule } from 'cytoforge';

const force = pairForce(
  (r, { mu, rest }) => {
    function soften(overlap: number) {
      return overlap / (1 + Math.abs(overlap));
    }
    const fade = (gap: number) => gap * Math.exp(-8 * gap);
    if (r < rest) return mu * soften(r - rest);
    return fade(r - rest);
  },
  { mu: 3, rest: 1, range: 1.5 },
);

const jiggle = rule({ name: 'jiggle', over: [Cell], params: { nearestImage, on: true } }, (cell, p, step) => {
  let [dx, dy] = [step.normal(), 0];
  if (p.on && cell.x > 0) {
    dy = p.nearestImage(cell.y, 3);
    dx *= 2;
  } else if (!Number.isFinite(dx)) step.fail('This cannot happen.');
  for (let k = 0; k < 2; k++) cell.x += 0.01 * dx;
  cell.y += 0.01 * dy;
});

export async function outcome(backend, threads) {
  const sim = await createSimulation({ backend, threads, seed: 2, dt: 0.02, space: { dimensions: 2 } });
  sim.use(cells({ force }));
  sim.addSystem(jiggle);
  for (const point of honeycomb(28, 0.9)) sim.spawn([Cell], point);
  await sim.run(0.2);
  sim.dispose();
  return `${sim.stateHash()} ${sim.get(1, 'x')}`;
}
