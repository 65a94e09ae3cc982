import { A_COMPONENT, type Component, param, plugin, rule, Unwrapped } from 'cytoforge/engine';

/**
 * Keeps `unwrappedX`, `unwrappedY` and `unwrappedZ`: where an Unwrapped entity would be if the periodic box did not wrap
 * it round. They differ from its position by whole periods, and daughters carry on from their mother. An entity must
 * move less than half a period in a step.
 *
 * @example
 * sim.use(unwrapping({ of: Cell }));
 * sim.observe('drift', () => sim.get(cell, 'unwrappedX'));
 */
export const unwrapping = plugin({
  name: 'unwrapping',
  stage: 'motion',
  options: {
    of: param.value<Component>({ ...A_COMPONENT, optional: true, about: 'Every entity with it gets Unwrapped' }),
  },
  serves: [Unwrapped],
  build(sim, { of }) {
    if (of) sim.require(of, Unwrapped);
    const follow = rule({ name: 'unwrap', over: [Unwrapped], params: { space: sim.space } }, (body, p) => {
      // Adding whole periods to the position, rather than moves to the old value, lets no rounding build up.
      const image = (wrapped: number, last: number, period: number): number =>
        period > 0 ? wrapped + period * Math.round((last - wrapped) / period) : wrapped;
      body.unwrappedX = image(body.x, body.unwrappedX, p.space.x.period);
      body.unwrappedY = image(body.y, body.unwrappedY, p.space.y.period);
      body.unwrappedZ = image(body.z, body.unwrappedZ, p.space.z.period);
    });
    // Once for the rules and handlers of this step, and again for what they have moved.
    sim.addSystem(follow, { phase: 'integration', last: true });
    sim.addSystem({ ...follow, name: 'unwrap-after-events' }, { phase: 'observation' });
    sim.onAdd(
      Unwrapped,
      ({ entity, cause, given }) => {
        if (cause === 'division') return;
        for (const [axis, field] of Object.entries({ x: 'unwrappedX', y: 'unwrappedY', z: 'unwrappedZ' }))
          if (!given.includes(field)) sim.set(entity, { [field]: sim.get(entity, axis) });
      },
      { uses: 'entity' },
    );
  },
});
