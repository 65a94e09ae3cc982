export default {
  monolayer: { params: { duration: 40, cycleTime: 6, deathRate: 0.01 } },
  spheroid: { params: { duration: 22, cycleTime: 2 } },
  relax: { params: {} },
  convergence: { params: { case: 'monolayer-38' } },
};
