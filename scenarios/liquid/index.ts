import damBreak from './dam-break.ts';
import dropOnMembrane from './drop-on-membrane.ts';
import fallingCube from './falling-cube.ts';
import hangingSpring from './hanging-spring.ts';
import muscle from './muscle.ts';
import perfusion from './perfusion.ts';
import sibernetic from './sibernetic.ts';
import squeezedCell from './squeezed-cell.ts';
import swimmer from './swimmer.ts';

export default [
  damBreak,
  fallingCube,
  hangingSpring,
  dropOnMembrane,
  squeezedCell,
  muscle,
  swimmer,
  sibernetic,
  perfusion,
];
