import gridReset from './grid-reset.ts';
import gridResolution from './grid-resolution.ts';
import stiffnessSensitivity from './stiffness-sensitivity.ts';
import tension from './tension.ts';

export default [tension, gridResolution, gridReset, stiffnessSensitivity];
