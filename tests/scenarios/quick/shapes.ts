export default {
  epithelium: { params: { duration: 3, cycleTime: 1 } },
  bacteria: { params: { duration: 1, doublingTime: 0.7, width: 12, depth: 12 } },
  organoid: { params: { duration: 0.07, cycleTime: 0.05, resolution: 0.5 } },
  doublet: { params: { duration: 0.1, resolution: 0.5 } },
  'osborne-sorting': { params: { duration: 0.1, relaxation: 0.05, side: 4 } },
  'osborne-crypt': { params: { duration: 0.1, markAt: 0.05 } },
  'osborne-inhibition': { params: { duration: 0.15, radius: 3, divisionRate: 1 } },
  'osborne-morphogen': { params: { duration: 0.25, radius: 2, divisionRate: 1 } },
  'openvt-monolayer': { params: { duration: 12, period: 0.1 } },
  'openvt-chain': { params: { duration: 0.1 } },
};
