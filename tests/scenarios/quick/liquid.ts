export default {
  'dam-break': { params: { across: 6, duration: 0.015 } },
  'falling-cube': { params: { across: 4, drop: 0.05, duration: 0.0005 } },
  'hanging-spring': { params: { duration: 0.0003 } },
  'drop-on-membrane': { params: { across: 4, duration: 0.0004 } },
  'squeezed-cell': { params: { radius: 6e-6, duration: 3e-6 } },
  muscle: { params: { twitch: 1e-4, duration: 4e-5 } },
  swimmer: { params: { frequency: 100, duration: 0.0015 } },
  sibernetic: { params: { duration: 4e-5 } },
  perfusion: { params: { across: 10, cells: 3, duration: 6e-5 } },
};
