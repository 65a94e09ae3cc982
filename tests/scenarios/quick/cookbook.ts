export default {
  crypt: { params: { duration: 0.06, markAt: 0.03 } },
  't-cells': { params: { duration: 0.5, hunters: 4 } },
  macrophages: { params: { duration: 0.6, prey: 60, engulfTime: 0.1 } },
  flocking: { params: { duration: 0.3, side: 9 } },
  sprouting: { params: { duration: 3 } },
  'gene-circuit': { params: { duration: 1, interval: 0.75, dose: 9 } },
  turing: { params: { duration: 0.3, side: 9 } },
  duct: { params: { duration: 1, diameter: 40, uptake: 30_000 } },
};
