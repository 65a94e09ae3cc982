// cytoforge/kits/sibernetic: Sibernetic's files and constants (Palyanov et al., doi:10.1016/j.advengsoft.2016.03.002).

export { readMuscleActivity, siberneticWave } from './activity.ts';
export { readSibernetic, type SiberneticScene } from './configuration.ts';
export { SIBERNETIC_SETS, type SiberneticConstants, siberneticConstants } from './constants.ts';
export { energyPlot, energySummary, trackEnergy } from './energy.ts';
export { loadSibernetic, type SiberneticOptions, SiberneticTag } from './load.ts';
