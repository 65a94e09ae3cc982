export default {
  traction: { params: { spacing: 0.125, duration: 50 } },
  pillar: { params: { resolution: 2, duration: 0.01 } },
  indentation: { params: { spacing: 0.1, duration: 24 } },
  migration: { params: { width: 240e-6, height: 180e-6, spacing: 15e-6, duration: 0.06 } },
  'migration-speed': {
    params: { rates: [0.2, 20], width: 240e-6, height: 180e-6, spacing: 15e-6, timedFrom: 0.02, duration: 0.05 },
  },
  invasion: { params: { width: 100, cycleTime: 0.12, duration: 0.08 } },
};
