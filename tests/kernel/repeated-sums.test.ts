import { component, neighbourSum, Position } from 'cytoforge';
import { describe, expect } from 'vitest';
import { farthest, simulation, valuesOf } from '../support/simulation.ts';
import { TARGETS, testOn } from '../support/targets.ts';

const Node = component('Node', { weight: 1, guess: 0, product: 0, degree: 0 }, { requires: [Position] });

function laplacian({ r, dx }, _, a, b, { shift }) {
  const conductance = (a.weight * b.weight * (1.2 - r) * dx) / r;
  return { product: r < 0.6 ? conductance * (a.guess - b.guess) : shift * b.guess, degree: conductance };
}

describe.each(TARGETS)('on $backend $precision', (target) => {
  testOn(target)('a sum that names its varying fields equals one that does not, whatever changes', async () => {
    const options = { over: [Node], range: 1.2, inputs: ['shift'] };
    const kernels = [
      neighbourSum({ ...options, name: 'plain' }, laplacian),
      neighbourSum({ ...options, name: 'kept', varying: ['guess'] }, laplacian),
    ];
    const sim = await simulation({ ...target, threads: 2, space: { dimensions: 2 } });
    const random = sim.random('test');
    const spawn = () =>
      sim.spawn([Node], { x: random.uniform(0, 20), y: random.uniform(0, 20), guess: random.normal() });
    const nodes = Array.from({ length: 1100 }, spawn);
    const changes = [
      () => {},
      () => sim.set(nodes[1], { guess: 40 }),
      () => sim.set(nodes[2], { weight: 9 }),
      () => sim.set(nodes[3], { x: sim.get(nodes[3], 'x') + 0.05 }),
      () => sim.set(nodes[4], { x: sim.get(nodes[5], 'x'), y: sim.get(nodes[5], 'y') }),
      () => [sim.destroy(nodes[6]), spawn()],
    ];
    for (const [shift, change] of changes.entries()) {
      change();
      const outcomes = [];
      for (const kernel of kernels) {
        sim.dispatch(kernel, { shift });
        await sim.sync();
        outcomes.push([...valuesOf(sim, Node, 'product'), ...valuesOf(sim, Node, 'degree')]);
      }
      expect(Math.max(...outcomes[0])).toBeGreaterThan(1);
      expect(farthest(...outcomes)).toBeLessThan(target.precision === 'f32' ? 1e-4 : 1e-12);
    }
  });
});
