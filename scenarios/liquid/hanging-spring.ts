import { addBond, bonds, inertial, Mass, param, Sphere, scenario } from 'cytoforge';

const GRAVITY = 9.8;

export default scenario({
  name: 'hanging-spring',
  title: 'One spring against its exact solution',
  about: 'One particle swings on one spring, against the exact solution. The defaults are those of Palyanov et al.',
  description:
    'A mass hangs from a spring and swings for ten periods. The errors in its length and its energy show the ' +
    'accuracy of the integrator.',
  source: 'Palyanov, Khayrulin and Larson 2016, doi:10.1016/j.advengsoft.2016.03.002',
  presets: { 'First-order integrator': { integrator: 'semi-implicit-euler' }, 'Ten times the step': { dt: 1e-4 } },
  isCheck: true,
  params: {
    mass: param.number({ default: 3.25e-14, above: 0, unit: 'kg', about: 'Of the particle' }),
    stiffness: param.number({ default: 1e-7, above: 0, unit: 'N/m', about: 'Of the spring' }),
    restLength: param.number({ default: 2.87307e-5, above: 0, unit: 'm', about: 'Of the spring' }),
    length: param.number({ default: 2.53506e-5, above: 0, unit: 'm', about: 'At which it is let go' }),
    integrator: param.choice(['leapfrog', 'semi-implicit-euler'], { default: 'leapfrog', about: 'How to step' }),
    dt: param.number({ default: 1e-5, above: 0, unit: 's', about: 'The step' }),
    duration: param.number({ default: null, min: 0, unit: 's', about: 'How long to run; by default ten periods' }),
  },
  units: { length: 'm', time: 's', mass: 'kg', force: 'N' },
  space: { dimensions: 2 },
  view: { linkColour: 'bondStrain' },
  duration: ({ duration, mass, stiffness }) => duration ?? 20 * Math.PI * Math.sqrt(mass / stiffness),

  setup(sim, { mass, stiffness, restLength, length, integrator, dt }) {
    sim.dt = dt;
    sim.use(inertial({ integrator, gravity: [0, -GRAVITY], maxMove: restLength }));
    sim.use(bonds());
    const radius = restLength / 16;
    const weight = sim.spawn([Sphere, Mass], { y: -length, mass, radius });
    addBond(sim, sim.spawn([Sphere], { radius }), weight, { stiffness, restLength });

    const balanced = restLength + (mass * GRAVITY) / stiffness;
    const amplitude = balanced - length;
    const exact = (): number => balanced - amplitude * Math.cos(Math.sqrt(stiffness / mass) * sim.time);
    const worst = sim.state('worst errors', { length: 0, energy: 0 });
    sim.addSystem({
      name: 'compare',
      phase: 'observation',
      uses: ['y', 'vy'],
      run() {
        if (amplitude === 0) return;
        const [now, speed] = [-sim.get(weight, 'y'), sim.get(weight, 'vy')];
        const energy = ((mass / stiffness) * speed ** 2 + (now - balanced) ** 2) / amplitude ** 2;
        worst.length = Math.max(worst.length, Math.abs((now - exact()) / amplitude));
        worst.energy = Math.max(worst.energy, Math.abs(energy - 1));
      },
    });
    sim.observe('length', () => -sim.get(weight, 'y'), { unit: 'm' });
    sim.observe('exactLength', exact, { unit: 'm' });
    sim.observe('worstLengthError', () => worst.length, { unit: 'of the amplitude' });
    sim.observe('worstEnergyError', () => worst.energy, { unit: 'of the energy' });
  },
});
