/** Four coarse grains break a few bonds of a tiny cell. */
const params = { cellDiameter: 32.5, grainDiameter: 5, jetLength: 10, jetDistance: 0.2, jetSpeed: 150, duration: 0.04 };

export default { bombardment: { params }, 'bombardment-cases': { params: { cell: 'small', duration: 0.002 } } };
