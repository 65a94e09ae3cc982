export default {
  monolayer: { params: { duration: 12, cycleTime: 2, deathRate: 0.03 } },
  spheroid: { params: { duration: 2.8, cycleTime: 0.25 } },
  relax: { params: {} },
  convergence: { params: { case: 'pair' } },
};
