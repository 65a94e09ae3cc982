export default {
  tumour: {
    params: { duration: 2, cells: 40, cycleTime: 1.5, margin: 4, spacing: 2, uptake: 60_000, necrosisRate: 2 },
  },
  sorting: { params: { duration: 0.5, side: 8 } },
  scratch: { params: { duration: 2, side: 8, seeding: 0.4, confluence: 0.42, cycleTime: 2 } },
  'lateral-inhibition': { params: { duration: 1, rings: 3 } },
};
